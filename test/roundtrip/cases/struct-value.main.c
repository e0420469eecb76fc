#include <stdint.h>
#include <stdio.h>
struct sample { double value; int count; };
struct point { float x, y; };
struct box { int64_t id; struct point low, high; char label[8]; };
struct sample func0(struct sample, struct box, struct point, struct box *);
int main(void) {
    for (int i = -10; i <= 10; i++) {
        struct box b = {0xfffffffcLL * i, {i * 0.5f, 2}, {-3.25f, i * 8.0f}, "crate"}, r;
        struct sample s = func0((struct sample){i * 1.25, i * 3}, b, (struct point){7.5f, -i}, &r);
        printf("%a %d %lld %a %a %a %a %s\n", s.value, s.count, (long long)r.id, r.low.x, r.low.y, r.high.x, r.high.y, r.label);
    }
    return 0;
}
