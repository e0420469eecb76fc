#include <string.h>
static int sum(const short *v, int n) { int s = 0; while (n-- > 0) s += *v++; return s; }
int func0(char *out, int n) {
    char label[27] = "\x02\xfd a marker \x90\x91 of text";
    short weights[12] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    int length = strlen(label);
    int total = sum(weights, n);
    memcpy(out, label, sizeof label);
    memcpy(out + 32, weights, sizeof weights);
    return length * 1000 + total;
}
