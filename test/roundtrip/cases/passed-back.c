#include <stdlib.h>
#include <string.h>
static int calls;
static __attribute__((noinline)) int checked(int x) { if (x == 99) abort(); return x; }
static __attribute__((noinline)) double counted(double x) { calls += rand() >= 0; return x; }
static __attribute__((noinline)) int weigh(int a, double b) { return a * 3 + (int)(b * 2); }
char *func0(char *text, int n) {
    char *rest = text;
    for (; *rest; rest++) *rest ^= 32;
    for (int i = 0; i < n; i++) text[i] += weigh(checked(i), 0.5) % 3 + weigh(1, counted(i)) % 2;
    return text;
}
