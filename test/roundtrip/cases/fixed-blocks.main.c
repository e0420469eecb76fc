#include <stdio.h>
long func0(int, const char *);
int main(void) {
    for (int count = 0; count < 12; count++) printf("%ld\n", func0(count, "abxcdxxefghi"));
    return 0;
}
