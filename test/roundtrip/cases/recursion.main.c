#include <stdio.h>
unsigned func0(unsigned, unsigned, unsigned (*)(unsigned, unsigned));
static unsigned finish(unsigned a, unsigned b) { printf("(%u %u) ", a, b); return a * 7 - b; }
int main(void) {
    for (unsigned n = 0; n < 60; n++)
        for (unsigned depth = 0; depth < 6; depth++) printf("%u\n", func0(n, depth, finish));
    return 0;
}
