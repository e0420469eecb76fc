#include <stdint.h>
#include <stdio.h>
int16_t func0(int8_t, uint8_t, int16_t, uint16_t, int64_t *);
int main(void) {
    static const int b[] = {0, 1, 56, 127, 128, 255}, w[] = {0, 1, 0x7ff, 0x7fff, 0x8000, 0xffff};
    for (int i = 0; i < 6 * 6 * 6 * 6; i++) {
        int64_t out[7];
        printf("%d", func0(b[i % 6], b[i / 6 % 6], w[i / 36 % 6], w[i / 216], out));
        for (int k = 0; k < 7; k++) printf(" %lld", (long long)out[k]);
        puts("");
    }
    return 0;
}
