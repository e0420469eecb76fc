#include <alloca.h>
#include <stddef.h>
#include <string.h>
static __attribute__((noinline)) int least(int a, int b, int c) { return a < b ? (a < c ? a : c) : (b < c ? b : c); }
int func0(const char *a, const char *b) {
    size_t n = strlen(b);
    int row[n + 1];
    char *lower = alloca(n + 1);
    for (size_t j = 0; j <= n; j++) row[j] = (int)j, lower[j] = b[j] | 0x20;
    for (; *a; a++) {
        int next[n + 1];
        next[0] = row[0] + 1;
        for (size_t j = 1; j <= n; j++)
            next[j] = least(row[j] + 1, next[j - 1] + 1, row[j - 1] + ((*a | 0x20) != lower[j - 1]));
        memcpy(row, next, sizeof next);
    }
    return row[n];
}
