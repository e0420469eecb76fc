#include <stdio.h>
long func0(unsigned char *, int);
int main(void) {
    for (int distance = -5; distance <= 9; distance++) {
        unsigned char bytes[140];
        for (int i = 0; i < 140; i++) bytes[i] = i;
        printf("%ld:", func0(bytes, distance));
        for (int i = 0; i < 140; i++) printf(" %d", bytes[i]);
        puts("");
    }
}
