static volatile int prefers_product = 1;
static int product(int a, int b) { return a * b; }
static int sum(int a, int b) { return a + b; }
static void *pick(void) { return prefers_product ? product : sum; }
static void *pick_other(void) { return prefers_product ? sum : product; }
static int private_one(int, int) __attribute__((ifunc("pick")));
int public_one(int, int) __attribute__((ifunc("pick_other")));
int func0(int v) { return private_one(v + 1, 5) * 100 + public_one(v + 2, 7); }
