#include <stdio.h>
int func0(const char *, const char *);
int main(void) {
    static char big[3000];
    const char *words[] = {"", "a", "Stack", "track", "frames", "FRAME POINTER", "seventeen letters", big};
    for (int i = 0; i < 2999; i++) big[i] = (char)('a' + i * 7 % 26);
    for (int i = 0; i < 63; i++) printf("%d\n", func0(words[i / 8], words[i % 8]));
    return 0;
}
