#include <stdint.h>
#include <stdio.h>
uint32_t func0(const signed char *, int, uint32_t);
int main(void) {
    uint32_t x = 3;
    for (int op = -128; op < 128; op++) {
        signed char one = (signed char)op;
        printf("%x\n", func0(&one, 1, 15));
    }
    for (int i = 0; i < 400; i++) {
        signed char code[12];
        for (int k = 0; k < 12; k++) code[k] = (signed char)((int)((x = x * 69069 + 1) >> 16) % 13 - 3);
        printf("%x\n", func0(code, i % 13, i));
    }
    return 0;
}
