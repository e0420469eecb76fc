#include <stdio.h>
int func0(int, int);
int main(void) {
    for (int year = 1998; year < 2008; year++)
        for (int letter = 'a' - 1; letter <= 'g'; letter++) printf("%d\n", func0(year, letter));
    return 0;
}
