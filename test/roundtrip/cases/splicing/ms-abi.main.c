#include <stdio.h>
#define MS __attribute__((ms_abi))
static MS long one(long a) { return printf("%ld\n", a) + a; }
static MS long five(long a, long b, long c, long d, long e) { return printf("%ld %ld %ld %ld %ld\n", a, b, c, d, e); }
static MS long visit(MS long (*parse)(const char *, int)) { return parse("77", 8) + parse("1f", 16); }
long func0(void *, long);
int main(void) {
  void *services[] = {one, five, visit};
  for (long v = 1; v < 5; v++) printf("%ld\n", func0(services, v));
  return 0;
}
