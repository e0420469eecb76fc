/* Hands func0 pseudo-random bytes, and prints what it makes of them. */
#include <stdio.h>
void func0(void *);
int main(void) {
    static unsigned char bytes[1024] __attribute__((aligned(64)));
    unsigned seed = 1;
    for (int round = 0; round < 20; round++) {
        for (int i = 0; i < 1024; i++) bytes[i] = (seed = seed * 1103515245 + 12345) >> 16;
        func0(bytes);
        for (int i = 0; i < 1024; i++) printf("%02x", bytes[i]);
        puts("");
    }
}
