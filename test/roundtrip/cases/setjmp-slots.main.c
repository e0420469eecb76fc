#include <setjmp.h>
#include <stdio.h>
int func0(int, void (*)(jmp_buf, int));
static void attempt(jmp_buf retry, int count) { if (count < 2) longjmp(retry, 1); }
int main(void) {
    for (int n = 1; n < 4; n++) printf("%d\n", func0(n, attempt));
    return 0;
}
