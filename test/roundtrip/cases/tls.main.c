#include <errno.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
long func0(const char *, int *);
int main(void) {
    static const char *const texts[] = {"x", "12", "-0x20", "", "99999999999999999999999", "077", "-99999999999999999999999"};
    for (int i = 0; i < 30; i++) {
        int failed = 0;
        errno = 1000 + i;
        long value = func0(texts[i % COUNT(texts)], &failed);
        int error = errno;
        printf("%ld %d %d\n", value, failed, error);
    }
    return 0;
}
