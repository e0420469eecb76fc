/* A function that hands on arguments that it never reads. */
struct object { long (*method)(struct object *, long, long, int); long bias; };
static __attribute__((noinline)) long send(struct object *self, long a, long b, unsigned char c) {
    return self->method(self, a, b, c);
}
long func0(struct object *self, long seed) {
    return send(self, seed * 3, seed + 5, seed >> 2) - send(self, 7, seed, seed);
}
