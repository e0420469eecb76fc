#include <stdint.h>
#include <stdio.h>
uint32_t func0(const uint8_t *, uint32_t);
int main(void) {
    uint32_t x = 11;
    for (int i = 0; i < 300; i++) {
        uint8_t program[20] = {0};
        for (int k = 0; k < i % 17; k++) program[k] = (uint8_t)(1 + ((x = x * 1103515245 + 12345) >> 16) % 5);
        printf("%x\n", func0(program, i % 5 ? i : ~0u));
    }
    return 0;
}
