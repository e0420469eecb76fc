#include <stdint.h>
static __attribute__((noinline)) int64_t weigh(int a, int64_t b, int c, int d, int e, int f, int g, int h, int8_t i, int64_t j) {
    return a + 2 * b + 3 * c + 5 * d + 7 * e + 11 * f + 13 * g + 17 * h + 19 * i - j;
}
double func0(int a, double p, int64_t b, float q, short c, int unused, double r, int d, int e, float s,
             unsigned char f, int g, int8_t h, int64_t i, double *side) {
    int64_t first = weigh(g, i, f, e, d, c, a, h, (int8_t)d, b);
    int64_t second = weigh(a, b, c, d, e, f, g, 1, h, i);
    *side = p * 2 - q + r * 4 - s * 8;
    return (double)(first - 3 * second) + p;
}
