#include <stdio.h>
long double func0(long double, int, double, long long *);
int main(void) {
    for (int i = -12; i <= 12; i++)
        for (int degree = 0; degree <= 5; degree++) {
            long long rounded;
            long double y = func0(i * 0.75L, degree, i % 3 * 2.5, &rounded);
            printf("%La %lld\n", y, rounded);
        }
    return 0;
}
