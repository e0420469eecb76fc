#include <stdio.h>
int levels[] = {1, 2, 3};
int present(int v) { return v * 2; }
int strong(int v) { return v + 9; }
int func0(int);
int main(void) {
    for (int i = 0; i < 4; i++) printf("%d\n", func0(i * 3));
    return 0;
}
