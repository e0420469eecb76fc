extern int present(int) __attribute__((weak)), missing(int) __attribute__((weak));
extern int levels[] __attribute__((weak)), no_levels[] __attribute__((weak));
int strong(int);
static int (*volatile table[])(int) = {present, missing, strong};
int func0(int v) {
    int (*chosen)(int) = table[v % 4 % 3];
    int sum = chosen ? chosen(v + 1) : -1;
    if (present) sum += present(v + 2);
    if (missing) sum += missing(v + 3);
    return sum + strong(sum) + (levels ? levels[2] : 5) + (no_levels ? no_levels[1] : 6);
}
