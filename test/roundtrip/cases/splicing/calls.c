long strtol(const char *, char **, int);
typedef int weight(int, int);
static __attribute__((noinline)) int first(weight *f, int a) {
  if (f(17, a * 5 + 3) < 0) return -1;
  return f(17, a * 5 + 3) + 1;
}
static __attribute__((noinline)) int second(weight *f, int a) {
  if (f(17, a * 5 + 3) & 1) return -2;
  return f(17, a * 5 + 3) * 2;
}
static __attribute__((noinline)) int third(weight *f, int a) {
  if (f(17, a * 5 + 3) > 40) return strtol("12", 0, a + 8);
  return f(17, a * 5 + 3) - 7;
}
int func0(int n, weight *f) {
  int sum = first(f, n);
  sum += second(f, n + 1);
  sum += third(f, n + 2);
  switch (n) {
  case 0: sum += 9; break;
  case 1: sum *= 3; break;
  case 2: sum ^= 85; break;
  case 3: sum -= n << 4; break;
  case 4: sum |= 64; break;
  case 5: sum = -sum; break;
  case 6: sum >>= 1; break;
  }
  return f(sum, n);
}
