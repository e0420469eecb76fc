#pragma GCC target("aes,pclmul,sse4.2")
#include <immintrin.h>

void func0(unsigned char *bytes) {
    __m128i *blocks = (__m128i *)bytes, s = blocks[0], k = blocks[1];
    blocks[2] = _mm_aesenclast_si128(_mm_aesenc_si128(s, k), _mm_aeskeygenassist_si128(k, 0x1b));
    blocks[3] = _mm_aesdeclast_si128(_mm_aesdec_si128(s, _mm_aesimc_si128(k)), k);
    blocks[4] = _mm_clmulepi64_si128(s, k, 0x01);
    bytes[0] = _mm_crc32_u32(bytes[1], _mm_cvtsi128_si32(k));
}
