#include <stdio.h>
struct box { long x, y, z; };
typedef double many(int, double, double, double, double, double, double, double, double, double);
double func0(long (*weigh)(int, struct box), many *sum, double (*half)(double), const struct box *box);
static long weigh(int k, struct box box) { return k * box.x + box.y * 10 + box.z * 100; }
static double sum(int k, double a, double b, double c, double d, double e, double f, double g, double h, double i) {
    return k + a + b + c + d + e + f + g + h * 100 + i * 1000;
}
static double half(double x) { return x / 2; }
int main(void) {
    printf("%g\n", func0(weigh, sum, half, &(struct box){1, 2, 3}));
}
