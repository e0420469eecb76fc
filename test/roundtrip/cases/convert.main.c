#include <math.h>
#include <stdint.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
void func0(uint64_t, double, double *, int64_t *);
int main(void) {
    static const uint64_t t[] = {0, 5, 200, 0x7fffffff, 0x80000000, 0xffffffff, (1ull << 53) + 1, INT64_MAX,
        1ull << 63, (1ull << 63) + 1025, -1ull};
    static const double r[] = {0, 0.99, -0.99, 2.5, 3.5, -2.5, 2147483647.5, 2147483648.0, 4294967295.5, -4e9,
        0x1p63, 0x1.fffffffffffffp63, 0x1p64, NAN};
    for (int i = 0; i < COUNT(t); i++)
        for (int j = 0; j < COUNT(r); j++) {
            double real[5];
            int64_t whole[4];
            func0(t[i], r[j], real, whole);
            for (int k = 0; k < 5; k++) printf("%a ", real[k]);
            for (int k = 0; k < 4; k++) printf("%lld ", (long long)whole[k]);
            puts("");
        }
    return 0;
}
