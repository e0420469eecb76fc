#include <stdint.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
void func0(int32_t, int32_t *, uint32_t *);
static void show(uint32_t v) {
    int32_t s[7];
    uint32_t u[6];
    func0((int32_t)v, s, u);
    for (int k = 0; k < 7; k++) printf("%d ", s[k]);
    for (int k = 0; k < 6; k++) printf("%u ", u[k]);
    puts("");
}
int main(void) {
    static const uint32_t near[] = {0, 3600, 86400, -86400, 0x8000, 0x40000005, 0x80000000};
    uint32_t x = 1;
    for (int i = 0; i < COUNT(near); i++)
        for (int d = -17; d <= 17; d++) show(near[i] + d);
    for (int i = 0; i < 300; i++) show(x = x * 1664525 + 1013904223);
    return 0;
}
