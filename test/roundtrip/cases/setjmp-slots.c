#include <setjmp.h>
int func0(int n, void (*attempt)(jmp_buf, int)) {
    jmp_buf retry;
    volatile long a = 0, b = 0, c = 0, d = 0, e = 0;
    if (setjmp(retry)) e++;
    a += n;
    b += a;
    c += b;
    d += c;
    attempt(retry, e);
    return a + b * 3 + c * 5 + d * 7 + e;
}
