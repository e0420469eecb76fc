#include <stdarg.h>
#include <string.h>
static __attribute__((noipa)) int lengths(int count, int base, ...) {
  va_list list;
  va_start(list, base);
  while (count--) base = base * 10 + strlen(va_arg(list, char *));
  va_end(list);
  return base;
}
int func0(const char *a, const char *b, const char *c) {
  int order = strcmp(a, b);
  return lengths(2, order < 0, c, order < 0 ? "less" : "more or same") + 1;
}
