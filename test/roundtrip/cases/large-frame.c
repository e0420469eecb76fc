#include <alloca.h>
#include <string.h>
static __attribute__((noinline)) long fill(char *bytes, long count, int a, int b, int c, int d, int e, int f, int g) {
    for (long i = 0; i < count; i++) bytes[i] = (char)(i * a + b + c + d + e + f + g);
    return bytes[count / 2];
}
static __attribute__((noinline)) long fixed(int count) {
    char bytes[300000];
    return fill(bytes, sizeof bytes, count, 2, 3, 4, 5, 6, 7) + bytes[count];
}
static __attribute__((noinline)) long varying(int count) {
    char first[count];
    char *second = alloca(count * 2);
    long sum = fill(first, count, 3, 2, 3, 4, 5, 6, count) + fill(second, count * 2, 5, 1, 1, 1, 1, 1, 1);
    return sum + first[count - 1] + second[0];
}
long func0(int count) {
    char bytes[200000], more[count];
    long sum = fill(bytes, sizeof bytes, 7, 1, 2, 3, 4, 5, 6) + fill(more, count, 9, 1, 2, 3, 4, 5, count);
    return sum + fixed(count) + varying(count) + bytes[count] + more[count - 1];
}
