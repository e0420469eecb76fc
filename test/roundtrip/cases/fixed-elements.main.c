#include <stdio.h>
int func0(int n);
int main(void) {
    for (int n = 1; n < 9; n++) printf("%d\n", func0(n));
}
