#include <stdint.h>
static __attribute__((noinline)) int64_t clamp(int64_t v, int64_t low, int64_t high) {
    return v < low ? low : v > high ? high : v;
}
int64_t func0(int count, int64_t offset, uint64_t size, uint64_t *out) {
    uint64_t end = (uint64_t)offset + size;
    out[0] = end;
    out[1] = size - (uint64_t)offset * (uint64_t)count;
    out[2] = (uint64_t)(offset >> (count & 63));
    out[3] = size << (count & 63) | (end < size);
    out[4] = size ? (uint64_t)offset / size : 0 - (uint64_t)offset;
    out[5] = count > 0 ? (uint64_t)(offset % count) : size >> 33;
    out[6] = (offset <= (int64_t)size) + 2 * ((uint64_t)offset <= size);
    return clamp(offset, -0x100000001LL, 0x1ffffffffLL) + count;
}
