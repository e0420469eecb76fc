#include <stdint.h>
static __attribute__((noinline)) int8_t delta(uint8_t now, uint8_t before) { return (int8_t)(now - before); }
static __attribute__((noinline)) uint16_t fold(int16_t v) { return (uint16_t)(v < 0 ? ~v * 2 + 1 : v * 2); }
int16_t func0(int8_t gain, uint8_t level, int16_t bias, uint16_t limit, int64_t *out) {
    int8_t step = delta(level, (uint8_t)gain);
    int16_t mixed = (int16_t)(gain * level + bias);
    out[0] = step;
    out[1] = (uint32_t)step;
    out[2] = (uint16_t)gain;
    out[3] = fold(mixed);
    out[4] = (mixed < limit) + 2 * ((uint16_t)mixed < limit) + 4 * ((uint32_t)mixed < limit);
    out[5] = (int8_t)(limit >> 4) >> 2;
    out[6] = (uint8_t)(level + 200) > (uint8_t)gain ? bias : limit;
    return (int16_t)(mixed - limit);
}
