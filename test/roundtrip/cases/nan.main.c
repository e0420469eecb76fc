#include <math.h>
#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
unsigned func0(double, double, double *);
int main(void) {
    static const double v[] = {0.0, -0.0, 1.5, -1.5, 0x1p-1074, 1e308, INFINITY, -INFINITY, NAN};
    for (int i = 0; i < COUNT(v); i++)
        for (int j = 0; j < COUNT(v); j++) {
            double out[6];
            printf("%x", func0(v[i], v[j], out));
            for (int k = 0; k < 6; k++) isnan(out[k]) ? printf(" nan") : printf(" %a", out[k]);
            puts("");
        }
    return 0;
}
