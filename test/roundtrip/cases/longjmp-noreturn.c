#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf on_error;
static __attribute__((noinline)) _Noreturn void reject(int code) { longjmp(on_error, code); }
static __attribute__((noinline)) int digit(char c) {
    if (c == '!') {
        puts("fatal");
        exit(0);
    }
    if (c < '0' || c > '9') reject(c == ' ' ? 1 : 2);
    return c - '0';
}
int func0(const char *text) {
    volatile int at = 0, value = 0, blanks = 0;
    switch (setjmp(on_error)) {
    case 0: break;
    case 1: blanks++, at++; break;
    case 2: return -at - 1;
    default: return -1000 - value;
    }
    for (; text[at]; at++) {
        int d = digit(text[at]);
        value = value * 10 + d;
        if (value > 99999) reject(3);
    }
    return value * 10 + blanks;
}
