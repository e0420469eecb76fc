#include <stdio.h>
long func0(const char *source);
int main(void) {
    printf("%ld %ld %ld\n", func0("0"), func0("1210"), func0("22110"));
}
