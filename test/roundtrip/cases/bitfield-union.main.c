#include <stdint.h>
#include <stdio.h>
union reg {
    struct { unsigned mode : 3; signed trim : 5; unsigned on : 1; signed offset : 12; unsigned count : 11; } f;
    uint32_t word;
    uint8_t bytes[4];
};
int func0(union reg *, int, float *);
int main(void) {
    static const uint32_t edge[] = {0, 0xffffffff, 0x78, 0x80, 0x100000, 0xffe00005};
    uint32_t x = 7;
    for (int i = 0; i < 300; i++) {
        union reg r = {.word = i < 6 ? edge[i] : (x = x * 22695477 + 1)};
        float scale = (i % 11 - 5) * 0.75f;
        int result = func0(&r, i % 41 - 20, &scale);
        printf("%d %08x %a\n", result, r.word, scale);
    }
    return 0;
}
