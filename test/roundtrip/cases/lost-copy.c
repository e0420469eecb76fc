#include <stdint.h>
uint32_t func0(uint32_t a, uint32_t b, int rounds, uint32_t *out) {
    uint32_t c = a ^ b, previous, x = a;
    for (int i = 0; i < rounds; i++) {
        uint32_t t = a;
        a = b, b = c, c = t;
        if (i & 2) t = a, a = b, b = t + 1;
    }
    do {
        previous = x;
        x = x / 3 + (b & 1);
    } while (x > 10);
    out[0] = a, out[1] = b, out[2] = c;
    while (b) {
        uint32_t rest = a % b;
        a = b, b = rest;
    }
    return previous * 256 + x + a;
}
