/* Masks, broadcasts and the upper registers, and a masked access that ends at an unmapped page. */
#pragma GCC target("arch=x86-64-v4")
#include <immintrin.h>
#include <sys/mman.h>

static __attribute__((noinline)) int count_equal(const char *a, const char *b, unsigned length) {
    __mmask32 inside = _bzhi_u32(-1, length);
    __m256i x = _mm256_maskz_loadu_epi8(inside, a), y = _mm256_maskz_loadu_epi8(inside, b);
    return __builtin_popcount(_mm256_mask_cmple_epu8_mask(inside, x, y));
}

void func0(unsigned char *bytes) {
    __m512i *blocks = (__m512i *)bytes, total = _mm512_setzero_si512();
    for (int i = 0; i <= bytes[0] % 4; i++) {
        __mmask16 odd = _mm512_test_epi32_mask(blocks[i], _mm512_set1_epi32(1));
        total = _mm512_mask_add_epi32(total, odd, total, _mm512_ternarylogic_epi32(blocks[i], blocks[4], total, 0xca));
    }
    blocks[5] = total;
    blocks[6] = _mm512_permutex2var_epi64(blocks[0], blocks[1], total);
    _mm512_mask_compressstoreu_epi32(&blocks[7], _mm512_movepi32_mask(total), blocks[2]);
    _mm_mask_storeu_epi8(&blocks[8], bytes[1] * 3, _mm512_cvtsepi32_epi8(total));

    char *pages = mmap(0, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + 4096, 4096, PROT_NONE);
    unsigned length = bytes[2] % 20;
    _mm256_mask_storeu_epi8(pages + 4096 - length, _bzhi_u32(-1, length), _mm512_castsi512_si256(blocks[3]));
    bytes[1000] = count_equal(pages + 4096 - length, (char *)bytes, length);
}
