#include <stdio.h>
const char *func0(int, int *);
int main(void) {
    for (int i = 0; i < 100; i++) {
        int report;
        const char *name = func0(i * 37 % 101 - 50, &report);
        printf("%s %d\n", name, report);
    }
    return 0;
}
