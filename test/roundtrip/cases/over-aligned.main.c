#include <stdint.h>
#include <stdio.h>
int func0(const char *, int (*)(const void *, int));
static int take(const void *p, int alignment) { return printf("%d ", (int)((uintptr_t)p % alignment)) + *(const char *)p; }
static int deeper(int n) { volatile char pad[24] = {0}; return (n ? deeper(n - 1) : func0("sector", take)) + pad[0]; }
int main(void) {
    for (int i = 0; i < 6; i++) printf("%d\n", deeper(i));
    return 0;
}
