/* What Microsoft's C library gives a linked program for its thread-local variables. */
unsigned _tls_index;
__attribute__((section(".tls"))) char _tls_start = 0;
__attribute__((section(".tls$ZZZ"))) char _tls_end = 0;
const struct { void *start, *end, *index, *callbacks; unsigned zeros, flags; } _tls_used = {&_tls_start, &_tls_end, &_tls_index};
#if __i386__
__asm__(".globl __tls_array; __tls_array = 0x2c");
#endif
