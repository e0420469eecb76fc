#pragma GCC target("sha")
#include <immintrin.h>

void func0(__m128i *blocks) {
    __m128i a = blocks[0], b = blocks[1], c = blocks[2];
    blocks[0] = _mm_sha1rnds4_epu32(_mm_sha1rnds4_epu32(a, _mm_sha1nexte_epu32(b, c), 0), c, 2);
    blocks[1] = _mm_sha1msg2_epu32(_mm_sha1msg1_epu32(a, b), c);
    blocks[2] = _mm_sha256rnds2_epu32(a, b, c);
    blocks[3] = _mm_sha256msg2_epu32(_mm_sha256msg1_epu32(a, b), c);
}
