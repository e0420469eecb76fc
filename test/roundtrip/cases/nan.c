#include <math.h>
unsigned func0(double a, double b, double *out) {
    unsigned flags = 0;
    if (a < b) flags |= 1;
    if (!(a >= b)) flags |= 2;
    if (a == b) flags |= 4;
    if (a != a) flags |= 8;
    if (!(a > b) && !(a < b)) flags |= 16;
    if (isunordered(a, b)) flags |= 32;
    out[0] = a < b ? a : b;
    out[1] = a > b ? a : b;
    out[2] = !(a <= b) ? a : b;
    out[3] = copysign(fabs(a), b == b ? b : -1.0);
    out[4] = -a;
    out[5] = 0.0 - a;
    return flags;
}
