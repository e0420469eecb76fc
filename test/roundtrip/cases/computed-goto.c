#include <stdint.h>
uint32_t func0(const uint8_t *pc, uint32_t input) {
    static const void *const handlers[] = {&&halt, &&push, &&add, &&swap, &&skip, &&twice};
    uint32_t top = input, under = 0, t;
    goto *handlers[*pc++];
push:
    under = top;
    top = *pc++;
    goto *handlers[*pc++];
add:
    top += under;
    goto *handlers[*pc++];
swap:
    t = top, top = under, under = t;
    goto *handlers[*pc++];
skip:
    if (top & 1) pc++;
    goto *handlers[*pc++];
twice:
    top = top * 2 + 1;
    goto *handlers[*pc++];
halt:
    return top ^ under << 16;
}
