#include <stdint.h>
#include <stdio.h>
uint32_t func0(int32_t *, const int16_t *, const uint8_t *, uint8_t *, int);
int main(void) {
    uint32_t x = 5;
    for (int n = 0; n <= 80; n++) {
        int32_t mix[80];
        int16_t left[80];
        uint8_t gain[80], bytes[81];
        for (int i = 0; i < 80; i++) {
            x = x * 1664525 + 1013904223;
            mix[i] = (int32_t)x, left[i] = i == n ? INT16_MIN : (int16_t)(x >> 13), gain[i] = x >> 24, bytes[i + 1] = x >> 9;
        }
        printf("%x", func0(mix, left, gain, bytes + 1, n));
        for (int i = 0; i < 80; i++) printf(" %x/%x", mix[i], bytes[i + 1]);
        puts("");
    }
    return 0;
}
