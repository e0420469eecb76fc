#include <stdint.h>
#include <stdio.h>
uint32_t func0(uint32_t, uint32_t, int, uint32_t *);
int main(void) {
    static const uint32_t v[] = {0, 1, 11, 36, 1071, 462, 0xffffffff};
    for (int i = 0; i < 49; i++)
        for (int rounds = -1; rounds < 9; rounds++) {
            uint32_t out[3], result = func0(v[i / 7], v[i % 7], rounds, out);
            printf("%x %x %x %x\n", result, out[0], out[1], out[2]);
        }
    return 0;
}
