#include <limits.h>
#include <stddef.h>
#include <stdio.h>
struct item { int key; short rank; };
int func0(struct item *, size_t, unsigned, struct item);
int main(void) {
    for (int i = 0; i < 54; i++) {
        struct item items[8] = {{5, 3}, {INT_MIN, -1}, {INT_MAX, 7}, {5, -6}, {0, 0}, {-8, 12}, {77, 2}, {-8, 4}};
        struct item wanted = items[i * 5 % 8];
        printf("%d:", func0(items, i % 9, i / 9, wanted));
        for (int k = 0; k < 8; k++) printf(" %d/%d", items[k].key, items[k].rank);
        puts("");
    }
    return 0;
}
