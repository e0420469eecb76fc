#include <string.h>
/* Tables that begin like strings, and an access at an odd address. */
struct entry { char name[12]; int value; };
static const struct entry entries[] = {{"ascii", 1}, {"upper", 20}, {"lower", 300}, {"", 0}};
static const unsigned char grid[3][5] = {{0, 57, 0, 1, 2}, {3, 0, 4, 5, 6}, {7, 8, 0, 9, 10}};
static __attribute__((noinline)) int look_up(const struct entry *entry, const char *name) {
    for (; entry->name[0]; entry++)
        if (strcmp(entry->name, name) == 0) return entry->value;
    return -1;
}
int func0(const char *name, int rows, const char *bytes) {
    int sum = look_up(entries, name);
    for (const unsigned char *cell = grid[0]; cell < grid[0] + rows * 5; cell++) sum = sum * 3 + *cell;
    int word;
    memcpy(&word, bytes + 1, sizeof word);
    return sum ^ word;
}
