#include <stdatomic.h>
#include <stdio.h>
struct pool { atomic_int users; atomic_uint flags; atomic_int peak; };
int func0(struct pool *, int, int);
int main(void) {
    static struct pool p;
    for (int i = 0; i < 120; i++) {
        int change = i * 7 % 11 - 4, result = func0(&p, change, i % 4 ? i : p.users + change);
        printf("%d %d %x %d\n", result, (int)p.users, (unsigned)p.flags, (int)p.peak);
    }
    return 0;
}
