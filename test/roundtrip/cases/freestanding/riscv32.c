/* As much of a C library as the RV32 round trips need. Its printf shows each argument in hexadecimal. */
#include <stdarg.h>
#include <stddef.h>
int main(void);

static long system_call(long number, long first, const void *second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = (long)second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

int putchar(int character) { return system_call(64, 1, &character, 1); }

int puts(const char *text) {
    while (*text) putchar(*text++);
    return putchar('\n');
}

int printf(const char *format, ...) {
    va_list list;
    va_start(list, format);
    for (; *format; format++) {
        if (*format != '%') {
            putchar(*format);
            continue;
        }
        int longs = 0;
        for (format++; *format < 'a' || *format == 'l' || *format == 'z'; format++) longs += *format == 'l';
        int is_wide = longs == 2 || *format == 'a' || *format == 'f' || *format == 'g';
        unsigned long long bits = is_wide ? va_arg(list, unsigned long long) : va_arg(list, unsigned);
        for (int digit = 0; digit < 16; digit++, bits <<= 4) putchar("0123456789abcdef"[bits >> 60]);
    }
    return 0;
}

void *memset(void *to, int byte, size_t size) {
    for (size_t at = 0; at < size; at++) ((char *)to)[at] = byte;
    return to;
}

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t at = 0; at < size; at++) ((char *)to)[at] = ((const char *)from)[at];
    return to;
}

#ifdef __riscv_flen
double __floatdidf(long long x) { return (int)(x >> 32) * 4294967296.0 + (unsigned)x; }
#endif

void _start(void) { system_call(93, main(), 0, 0); }
