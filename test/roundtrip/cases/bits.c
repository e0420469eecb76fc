#include <stdint.h>
static uint32_t rotl32(uint32_t v, unsigned n) { return v << (n & 31) | v >> (-n & 31); }
static uint8_t rotr8(uint8_t v, unsigned n) { return (uint8_t)(v >> (n & 7) | v << (-n & 7)); }
void func0(uint32_t word, unsigned n, uint32_t *out) {
    out[0] = rotl32(word, n);
    out[1] = rotr8((uint8_t)word, n);
    out[2] = (uint32_t)((int32_t)word >> (n & 31));
    out[3] = n < 32 ? word >> n : 0;
    out[4] = word ? __builtin_clz(word) : 32;
    out[5] = word ? __builtin_ctz(word) : n;
    out[6] = __builtin_popcount(word & ~(1u << (n & 31)));
    out[7] = __builtin_bswap32(word) ^ rotl32(word, 13);
    out[8] = __builtin_bswap16((uint16_t)(word >> 8));
    out[9] = word >> (n & 31) & 1 ? word & (word - 1) : word | 1u << (n & 31);
}
