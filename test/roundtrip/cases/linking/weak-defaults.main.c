#include <stdio.h>
int level = 50;
const int limit = 900;
int hook(int a, int b) { return a * 100 + b; }
void fail(int code) { printf("failed %d\n", code); }
int func0(int);
int main(void) {
    for (int i = 0; i < 4; i++) printf("%d\n", func0(i * 3));
    return 0;
}
