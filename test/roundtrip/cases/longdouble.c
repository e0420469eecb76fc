static __attribute__((noinline)) long double horner(const long double *c, int n, long double x) {
    long double sum = 0;
    while (n-- > 0) sum = sum * x + c[n];
    return sum;
}
long double func0(long double x, int degree, double floor_value, long long *rounded) {
    static const long double coefficients[] = {0.5L, -3.0L, 1.25L, 2.0L, -0.125L};
    long double y = horner(coefficients, degree, x);
    if (y < floor_value) y = floor_value - y / 4;
    *rounded = (long long)y;
    /* Lost if the sum is kept in a plain double where long double is wider. */
    return y + (sizeof y > sizeof(double) ? 0x1p-55L : 0.0L) * (y > -64 && y < 64);
}
