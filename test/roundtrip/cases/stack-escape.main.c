#include <stdio.h>
struct request { short id; char tag[6]; int weights[6]; int *total; };
int func0(int, int, void (*)(struct request *));
static void inspect(struct request *r) {
    printf("%d %s %d:", r->id, r->tag, *r->total);
    for (int i = 0; i < 6; i++) printf(" %d", r->weights[i]);
    puts("");
    r->weights[4] += 100, r->id--, *r->total += 5;
}
int main(void) {
    static const int seeds[] = {0, 1, -9, 32767, 70000};
    for (int i = 0; i < 30; i++) printf("%d\n", func0(seeds[i / 6], i % 6, inspect));
    return 0;
}
