#include <limits.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
int func0(int, const char **);
static void show(int status) {
    const char *name;
    int result = func0(status, &name);
    printf("%d %d %s\n", status, result, name);
}
int main(void) {
    static const int far[] = {INT_MIN, INT_MIN + 1, 65535, 65536, 65537, 65536 + 200, INT_MAX - 1, INT_MAX};
    for (int i = -70; i < 450; i++) show(i);
    for (int i = 0; i < COUNT(far); i++) show(far[i]);
    return 0;
}
