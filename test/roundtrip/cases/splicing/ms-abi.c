#define MS __attribute__((ms_abi, noinline))
#define PLAIN __attribute__((noinline))
long strtol(const char *, char **, int);
struct services {
  __attribute__((ms_abi)) long (*one)(long);
  __attribute__((ms_abi)) long (*five)(long, long, long, long, long);
  __attribute__((ms_abi)) long (*visit)(__attribute__((ms_abi)) long (*)(const char *, int));
};
static MS long mixed(long a, long b, double c, long d, long e) { return a - b * 2 + (long)c * d + e; }
static MS long parse(const char *text, int base) { return strtol(text, 0, base) + 1; }
static MS long relay(struct services *s, long v) { return s->one(v + 1) * 3; }
static PLAIN long once(struct services *s, long v) { return s->one(v * 7) + 2; }
static PLAIN long repeated(struct services *s, long count) {
  long sum = 0;
  for (long i = 0; i < count; i++) sum += s->one(i) * i;
  return sum;
}
long func0(struct services *s, long v) {
  long sum = s->five(v, v + 1, 30, 40, v * 5);
  sum += mixed(v, v ^ 3, v * 0.5, v + 9, v - 1);
  sum += once(s, v);
  sum += repeated(s, v);
  sum += relay(s, sum);
  return sum + s->visit(parse);
}
