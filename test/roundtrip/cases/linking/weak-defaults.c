#include <stdlib.h>
__attribute__((weak)) int hook(int a, int b) { return 0; }
__attribute__((weak)) void fail(int code) { abort(); }
__attribute__((weak)) int kept(int a) { return a * 7; }
__attribute__((weak)) int level = 3;
__attribute__((weak)) const int limit = 4;
int func0(int v) {
    if (v > 3) fail(v + 5);
    // GCC would take the default for the constant's value.
    const int *hidden = &limit;
    __asm__("" : "+r"(hidden));
    return hook(v + 1, v * 2) + level + *hidden + kept(v + 2);
}
