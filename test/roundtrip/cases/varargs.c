#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
static __attribute__((noinline)) double total(const char *kinds, ...) {
    va_list ap;
    double sum = 0;
    va_start(ap, kinds);
    for (; *kinds; kinds++) {
        sum *= 2;
        if (*kinds == 'i') sum += va_arg(ap, int);
        else if (*kinds == 'l') sum += (double)va_arg(ap, long long);
        else if (*kinds == 'd') sum += va_arg(ap, double);
        else sum += (double)strlen(va_arg(ap, const char *));
    }
    va_end(ap);
    return sum;
}
int func0(char *out, size_t size, int n, float x, const char *name) {
    long long big = n * 5000000000LL;
    double few = total("di", x, n);
    double many = total("ildsiiiidlii", n, big, 0.5, name, 1, -2, 3, -n, x, -big, 7, 8);
    return snprintf(out, size, "%s|%*d|%.3f|%lld|%c|%.3f|%%|%x|%.2f", name, 5, n, few, big, 'a' + (n & 7), many, n, x);
}
