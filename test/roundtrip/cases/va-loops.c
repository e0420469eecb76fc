/* Loops over unnamed arguments, some of which a compiler may count by the list itself. Model-written. */
#include <stdarg.h>
#define APART __attribute__((noinline, visibility("protected")))

APART long mixed(const char *kinds, ...) {
  va_list ap;
  double sum = 0;
  va_start(ap, kinds);
  for (; *kinds; kinds++) sum = sum * 2 + (*kinds == 'd' ? va_arg(ap, double) : va_arg(ap, int));
  va_end(ap);
  return (long)sum;
}

#define COUNTED(name, count) \
  APART long name(int limit, ...) { \
    va_list ap; \
    long sum = 0; \
    va_start(ap, limit); \
    for (int i = 0; i < count && sum < limit; i++) sum = sum * 2 + va_arg(ap, long); \
    va_end(ap); \
    return sum; \
  }
COUNTED(three, 3)
COUNTED(five, 5)
COUNTED(twelve, 12)

APART long twice(int count, ...) {
  va_list ap;
  long sum = 0;
  va_start(ap, count);
  for (int i = 0; i < count; i++) sum += va_arg(ap, long);
  va_end(ap);
  va_start(ap, count);
  sum *= va_arg(ap, long);
  va_end(ap);
  return (long)sum;
}

#define MANY 2L, 3L, 5L, 7L, 11L, 13L, 17L, 19L, 23L, 29L, 31L, 37L, 41L, 43L
long func0(int n) {
  long sum = mixed("ididddddiiiiiiidddd", n, 0.5, 2, 1.5, 2.5, 3.5, 4.5, 5.5, 3, 4, 5, 6, 7, 8, 9, 6.5, 7.5, 8.5, 9.5);
  return sum + three(n, MANY) + five(n, MANY) * 3 + twelve(n, MANY) * 5 + twice(n % 14, MANY);
}
