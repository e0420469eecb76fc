#pragma GCC target("arch=armv8.2-a+crypto+sha3+crc")
#include <arm_acle.h>
#include <arm_neon.h>

#define BYTES(x) ((uint8x16_t)(x))
#define LONGS(x) ((uint64x2_t)(x))

void func0(uint32x4_t *blocks) {
    uint32x4_t a = blocks[0], b = blocks[1], c = blocks[2];
    blocks[0] = (uint32x4_t)vaesmcq_u8(vaeseq_u8(BYTES(a), BYTES(b)));
    blocks[1] = (uint32x4_t)vaesimcq_u8(vaesdq_u8(BYTES(a), BYTES(b)));
    blocks[2] = vsha1mq_u32(vsha1pq_u32(vsha1cq_u32(a, vsha1h_u32(b[0]), c), b[1], c), __crc32w(b[2], b[3]), c);
    blocks[3] = vsha1su1q_u32(vsha1su0q_u32(a, b, c), b);
    blocks[4] = vsha256h2q_u32(b, vsha256hq_u32(a, b, c), vsha256su1q_u32(vsha256su0q_u32(a, b), b, c));
    blocks[5] = (uint32x4_t)vsha512h2q_u64(vsha512hq_u64(LONGS(a), LONGS(b), LONGS(c)), LONGS(b), LONGS(a));
    blocks[6] = (uint32x4_t)vsha512su1q_u64(vsha512su0q_u64(LONGS(a), LONGS(b)), LONGS(c), LONGS(b));
    blocks[7] = (uint32x4_t)vmull_p64(LONGS(a)[0], LONGS(b)[1]);
}
