#include <stdio.h>
long func0(int n);
int main(void) {
  for (int n = 1; n < 200000; n = n * 3 + 1) printf("%ld\n", func0(n));
  return 0;
}
