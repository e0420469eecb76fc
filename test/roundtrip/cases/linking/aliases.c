int count = 4;
extern int tally __attribute__((alias("count")));
static int triple(int v) { return v * 3; }
int hook(int) __attribute__((weak, alias("triple")));
int f(int v) { return hook(v + 1) + count++; }
int func0(int) __attribute__((alias("f")));
