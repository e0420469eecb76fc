#include <stdio.h>
int func0(int *, int *, int *, unsigned char *);
int main(void) {
    for (int i = 0; i < 27 * 4; i++) {
        int cell[4] = {3, -17, 40, 9};
        int result = func0(&cell[i % 3], &cell[i / 3 % 3], &cell[i / 9 % 3], (unsigned char *)&cell[i / 27]);
        printf("%d %d %d %d %d\n", result, cell[0], cell[1], cell[2], cell[3]);
    }
    return 0;
}
