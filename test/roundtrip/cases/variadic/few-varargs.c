#include <stdarg.h>
__attribute__((noinline)) static long two_words(int first, ...) {
    va_list args;
    va_start(args, first);
    long sum = first > 2 ? va_arg(args, int) : 0;
    const char *text = va_arg(args, const char *);
    va_end(args);
    return sum * 1000 + text[first];
}
__attribute__((noinline)) static int one_double(int first, ...) {
    va_list args;
    va_start(args, first);
    double scale = first & 1 ? va_arg(args, double) : 2;
    int extra = va_arg(args, int);
    va_end(args);
    return scale * first + extra;
}
long func0(int n) {
    char word[8] = "abcdefg";
    long total = n > 2 ? two_words(n, 7, word) : two_words(n, word);
    return total * 100 + (n & 1 ? one_double(n, 2.5, 9) : one_double(n, 4));
}
