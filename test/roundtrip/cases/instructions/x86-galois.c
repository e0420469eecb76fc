#pragma GCC target("gfni")
#include <immintrin.h>

void func0(__m128i *blocks) {
    __m128i a = blocks[0], b = blocks[1];
    blocks[0] = _mm_gf2p8mul_epi8(a, b);
    blocks[1] = _mm_gf2p8affine_epi64_epi8(a, b, 0x63);
    blocks[2] = _mm_gf2p8affineinv_epi64_epi8(a, b, 5);
}
