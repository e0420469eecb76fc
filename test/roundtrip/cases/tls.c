#include <errno.h>
#include <stdlib.h>
static _Thread_local int failures;
static _Thread_local long recent[3] = {11, -22, 33};
static _Thread_local unsigned char slot = 1;
long func0(const char *text, int *failed) {
    char *end;
    int saved = errno;
    errno = 0;
    long value = strtol(text, &end, 0);
    if (errno == ERANGE || end == text) {
        *failed = ++failures;
        if (errno != ERANGE) errno = EINVAL;
        return recent[slot];
    }
    slot = (unsigned char)((slot + 1) % 3);
    long old = recent[slot];
    recent[slot] = value;
    errno = saved;
    return old;
}
