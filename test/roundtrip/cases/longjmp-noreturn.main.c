#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
int func0(const char *);
int main(void) {
    static const char *const texts[] = {"", "7", "1 2 3", "   ", "12x4", "x", "99999", "100000", "9 87 654", "4 2!", "5"};
    for (int i = 0; i < COUNT(texts); i++) printf("%d\n", func0(texts[i]));
    return 0;
}
