#include <stdint.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
void func0(uint32_t, unsigned, uint32_t *);
int main(void) {
    static const uint32_t v[] = {0, 1, 0x80, 0x8100, 0x7fffffff, 0x80000000, 0xffffffff, 0x12345678, 0xfedcba90};
    static const unsigned n[] = {0, 1, 7, 8, 9, 16, 31, 32, 33, 63, 64, 255, 256, ~0u};
    for (int i = 0; i < COUNT(v); i++)
        for (int j = 0; j < COUNT(n); j++) {
            uint32_t out[10];
            func0(v[i], n[j], out);
            for (int k = 0; k < 10; k++) printf("%x ", out[k]);
            puts("");
        }
    return 0;
}
