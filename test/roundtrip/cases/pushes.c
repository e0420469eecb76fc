#include <alloca.h>
#include <stdio.h>
#include <string.h>
/* Arguments that no format describes go on the stack below a dynamic block, in a loop. */
int func0(char *out, const char *format, int rounds) {
    char *copy = alloca(strlen(format) + 1);
    int total = 0;
    strcpy(copy, format);
    for (int i = 0; i < rounds; i++)
        total += snprintf(out + total, 100, copy, i, i + 1, i * 2, i * 3, i + 4, i * 5);
    return total;
}
