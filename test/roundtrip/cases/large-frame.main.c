#include <stdio.h>
long func0(int);
int main(void) {
    for (int count = 1; count < 200000; count = count * 4 + 3) printf("%ld\n", func0(count));
    printf("%ld %ld\n", func0(4096), func0(65536));
    return 0;
}
