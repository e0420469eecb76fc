static unsigned odd_step(unsigned n, unsigned steps);
static __attribute__((noinline)) unsigned even_step(unsigned n, unsigned steps) {
    if (n <= 1) return steps;
    return n & 1 ? odd_step(n, steps) : even_step(n / 2, steps + 1);
}
static __attribute__((noinline)) unsigned odd_step(unsigned n, unsigned steps) { return even_step(3 * n + 1, steps + 1); }
static unsigned paths(unsigned w, unsigned h) { return w && h ? paths(w - 1, h) + paths(w, h - 1) : 1; }
unsigned func0(unsigned n, unsigned depth, unsigned (*finish)(unsigned, unsigned)) {
    if (depth == 0) return even_step(n, 0);
    if (n % 3 == 0) return finish(paths(n % 7, depth), n);
    if (n % 3 == 1) return func0(n + depth, depth - 1, finish);
    return 2 * func0(n / 2, depth - 1, finish) + depth;
}
