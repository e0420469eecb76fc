#include <stdio.h>
extern int tally;
int hook(int v) { return v + tally; }
int func0(int);
int main(void) {
    for (int i = 0; i < 4; i++) printf("%d\n", func0(i * 3));
    return 0;
}
