#include <stdio.h>
int func0(int (*)(int), int *);
static int mask, counter;
static int probe(int id) { printf("%d:%d ", id, counter); return mask & 1 << id; }
int main(void) {
    for (mask = 0; mask < 256; mask++) {
        counter = mask % 5 - 1;
        int score = func0(probe, &counter);
        printf("= %d %d\n", score, counter);
    }
    return 0;
}
