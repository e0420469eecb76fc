#include <stdio.h>
int func0(const char *name, int rows, const char *bytes);
int main(void) {
    static const _Alignas(8) char bytes[] = "abcdefgh";
    printf("%d %d %d\n", func0("lower", 3, bytes), func0("upper", 1, bytes), func0("none", 0, bytes + 2));
    return 0;
}
