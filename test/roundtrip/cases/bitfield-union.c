#include <stdint.h>
union reg {
    struct { unsigned mode : 3; signed trim : 5; unsigned on : 1; signed offset : 12; unsigned count : 11; } f;
    uint32_t word;
    uint8_t bytes[4];
};
static float halve(float x) {
    union { float f; uint32_t u; } pun = {x};
    if ((pun.u >> 23 & 0xff) > 1) pun.u -= 1u << 23;
    return pun.f;
}
int func0(union reg *r, int change, float *scale) {
    union reg old = *r;
    r->f.trim += change;
    r->f.count++;
    if (r->f.offset < -100 || r->f.mode == 5) r->f.on ^= 1;
    r->f.offset = old.f.trim * 9;
    r->bytes[3] ^= old.bytes[0] & 0xc0;
    if (r->f.on) *scale = halve(*scale);
    return old.f.offset + r->f.trim - (int)(r->word >> 28);
}
