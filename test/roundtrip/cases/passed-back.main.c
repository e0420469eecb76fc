#include <stdio.h>
char *func0(char *text, int n);
int main(void) {
    char text[] = "passedback";
    for (int n = 0; n < 5; n++) puts(func0(text, n));
}
