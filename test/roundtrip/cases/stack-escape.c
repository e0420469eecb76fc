struct request { short id; char tag[6]; int weights[6]; int *total; };
static __attribute__((noinline)) void accumulate(struct request *r, int upto) {
    for (int i = 0; i <= upto; i++) *r->total += r->weights[i];
}
int func0(int seed, int pick, void (*inspect)(struct request *)) {
    int total = seed;
    struct request r = {(short)seed, "req", {1, 2, 0, 0, seed, -seed * 3}, &total};
    r.weights[pick] += 7;
    int first = r.weights[4];
    inspect(&r);
    total *= 2;
    accumulate(&r, pick);
    r.tag[pick % 3] = 'X';
    inspect(&r);
    return total + first - r.weights[4] + r.id;
}
