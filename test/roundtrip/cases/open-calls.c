struct box { long x, y, z; };
typedef double many(int, double, double, double, double, double, double, double, double, double);
static __attribute__((noinline)) double apply(double (*f)(double), double x) { return f(x); }
double func0(long (*weigh)(int, struct box), many *sum, double (*half)(double), const struct box *box) {
    long weight = weigh(2, *box);
    return apply(half, 7.0) + sum(weight, 1, 2, 3, 4, 5, 6, 7, 8, 9);
}
