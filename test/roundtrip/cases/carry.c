#include <stdint.h>
static uint64_t high_product(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    return (uint64_t)((unsigned __int128)a * b >> 64);
#else
    uint64_t al = (uint32_t)a, ah = a >> 32, bl = (uint32_t)b, bh = b >> 32;
    uint64_t mid = ah * bl + (al * bl >> 32);
    return ah * bh + (mid >> 32) + ((al * bh + (uint32_t)mid) >> 32);
#endif
}
/* sum += limbs * factor; the result says which smaller operations overflow too. */
int func0(uint64_t *sum, const uint64_t *limbs, int n, uint64_t factor) {
    uint64_t carry = 0;
    int32_t small;
    for (int i = 0; i < n; i++) {
        uint64_t low = limbs[i] * factor, high = high_product(limbs[i], factor);
        high += __builtin_add_overflow(low, carry, &low);
        high += __builtin_add_overflow(sum[i], low, &sum[i]);
        carry = high;
    }
    sum[n] = carry;
    int flags = __builtin_mul_overflow((int32_t)factor, (int32_t)limbs[0], &small);
    flags |= __builtin_sub_overflow(small, (int32_t)carry, &small) << 1;
    return flags | (small & 0xfff0);
}
