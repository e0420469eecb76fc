#include <stdint.h>
#include <stdio.h>
double func0(int, double, int64_t, float, short, int, double, int, int, float, unsigned char, int, int8_t, int64_t, double *);
int main(void) {
    for (int k = -20; k <= 20; k++) {
        double side, result = func0(k, k * 0.5, k * 0x100000001LL, 1.25f - k, (short)(k * 3000), 99, k * k, k * 17,
            5 - k, k * 0.125f, (unsigned char)(k * 13), -k * 1000, (int8_t)(k * 11), 0x300000000LL - k, &side);
        printf("%a %a\n", result, side);
    }
    return 0;
}
