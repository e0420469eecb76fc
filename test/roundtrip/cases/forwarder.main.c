#include <stdio.h>
struct object { long (*method)(struct object *, long, long, int); long bias; };
long func0(struct object *self, long seed);
static long weigh(struct object *self, long a, long b, int c) { return self->bias + a * 100 + b * 10 + c; }
int main(void) {
    struct object object = {weigh, 4};
    printf("%ld %ld\n", func0(&object, 9), func0(&object, 1000));
    return 0;
}
