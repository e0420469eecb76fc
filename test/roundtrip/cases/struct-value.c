#include <stdint.h>
struct sample { double value; int count; };
struct point { float x, y; };
struct box { int64_t id; struct point low, high; char label[8]; };
static __attribute__((noinline)) struct point shift(struct point p, float by) { return (struct point){p.y + by, p.x - by}; }
static __attribute__((noinline)) struct box grow(struct box b, struct sample s) {
    b.id += s.count;
    b.high = shift(b.high, (float)s.value);
    b.label[s.count & 3] = '#';
    return b;
}
struct sample func0(struct sample s, struct box b, struct point p, struct box *result) {
    *result = grow(b, s);
    result->low = shift(p, b.low.x);
    return (struct sample){s.value + b.high.y - p.x, s.count * 2 + b.label[1]};
}
