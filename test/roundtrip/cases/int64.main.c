#include <stdint.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
int64_t func0(int, int64_t, uint64_t, uint64_t *);
int main(void) {
    static const uint64_t v[] = {0, 1, 0x7fffffff, 0x80000000, 0xffffffff, 0x100000000, 0x200000000, INT64_MAX,
        1ull << 63, -1ull, -0x100000002ull, 0x123456789abcdef0};
    static const int c[] = {0, 1, 31, 32, 33, 63, -1, 1000003};
    for (int i = 0; i < COUNT(v); i++)
        for (int j = 0; j < COUNT(v); j++)
            for (int k = 0; k < COUNT(c); k++) {
                uint64_t out[7];
                printf("%lld", (long long)func0(c[k], (int64_t)v[i], v[j], out));
                for (int m = 0; m < 7; m++) printf(" %llx", (unsigned long long)out[m]);
                puts("");
            }
    return 0;
}
