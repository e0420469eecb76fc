#include <stdint.h>
#include <stdio.h>
int func0(uint64_t *, const uint64_t *, int, uint64_t);
int main(void) {
    static const uint64_t v[] = {0, 1, 2, 0x7fffffff, 0x80000000, 0xffffffff, 1ull << 63, -1ull, -2ull, 0x9e3779b97f4a7c15};
    for (int i = 0; i < 1000; i++) {
        uint64_t a = v[i % 10], b = v[i / 10 % 10], limbs[3] = {a, ~0ull, b}, sum[4] = {b, ~a, ~0ull, 7};
        printf("%x", func0(sum, limbs, i % 7 % 4, v[i / 100]));
        for (int k = 0; k < 4; k++) printf(" %llx", (unsigned long long)sum[k]);
        puts("");
    }
    return 0;
}
