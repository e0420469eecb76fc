#include <stddef.h>
#include <stdio.h>
int func0(char *, size_t, int, float, const char *);
int main(void) {
    static const char *const names[] = {"", "pump", "100%d"};
    for (int n = -12; n <= 12; n++) {
        char out[160];
        int length = func0(out, n == 4 ? 9 : sizeof out, n, n * 0.25f + 1, names[(n + 12) % 3]);
        printf("%d %s\n", length, out);
    }
    return 0;
}
