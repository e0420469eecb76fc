#include <stdio.h>
int func0(int);
int main(void) {
    for (int i = 0; i < 4; i++) printf("%d\n", func0(i * 3));
    return 0;
}
