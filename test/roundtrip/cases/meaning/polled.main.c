#include <stdio.h>
int func0(volatile int *);
int main(void) {
  int done = 0;
  printf("%d\n", func0(&done));
}
