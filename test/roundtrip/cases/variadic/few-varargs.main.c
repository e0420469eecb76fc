#include <stdio.h>
long func0(int);
int main(void) {
    for (int n = 0; n < 6; n++) printf("%ld\n", func0(n));
    return 0;
}
