#include <stdio.h>
int func0(char *out, const char *format, int rounds);
int main(void) {
    char out[400];
    int length = func0(out, "%d %d %d %d %d %d;", 3);
    printf("%d %s\n", length, out);
    return 0;
}
