#include <stdio.h>
int func0(int n);
int main(void) {
    for (int n = 0; n < 4; n++) printf("%d\n", func0(n));
}
