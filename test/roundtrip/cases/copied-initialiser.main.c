#include <stdio.h>
int func0(char *, int);
int main(void) {
    for (int n = 0; n <= 12; n += 6) {
        char out[56] = {0};
        printf("%d", func0(out, n));
        for (int i = 0; i < 56; i++) printf(" %02x", (unsigned char)out[i]);
        puts("");
    }
    return 0;
}
