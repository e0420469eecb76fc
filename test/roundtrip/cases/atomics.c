#include <stdatomic.h>
struct pool { atomic_int users; atomic_uint flags; atomic_int peak; };
int func0(struct pool *p, int change, int guess) {
    int before = atomic_fetch_add(&p->users, change);
    int peak = atomic_load(&p->peak);
    while (peak < before + change && !atomic_compare_exchange_weak(&p->peak, &peak, before + change)) {}
    unsigned flags = atomic_fetch_or(&p->flags, 1u << (change & 7));
    if (atomic_compare_exchange_strong(&p->users, &guess, 1)) flags = atomic_exchange(&p->flags, 0) + 256;
    atomic_thread_fence(memory_order_seq_cst);
    if (atomic_fetch_sub(&p->users, 1) == 1) atomic_store(&p->peak, -1);
    return before + guess * 100 + (int)flags * 10000;
}
