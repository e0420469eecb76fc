#include <stddef.h>
#include <stdlib.h>
struct item { int key; short rank; };
static int by_key(const void *a, const void *b) {
    const struct item *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->rank - y->rank;
}
static int by_key_down(const void *a, const void *b) { return by_key(b, a); }
static int by_rank(const void *a, const void *b) { return ((const struct item *)a)->rank - ((const struct item *)b)->rank; }
static int (*const orders[])(const void *, const void *) = {by_key, by_key_down, by_rank};
int func0(struct item *items, size_t n, unsigned order, struct item wanted) {
    int (*compare)(const void *, const void *) = orders[order % 3];
    qsort(items, n, sizeof *items, compare);
    struct item *found = bsearch(&wanted, items, n, sizeof *items, compare);
    if (found) return (int)(found - items);
    return n ? 100 + orders[(order + 1) % 3](&wanted, items) : -1;
}
