#include <stdio.h>
int func0(float, double, double *);
int main(void) {
  double out[4];
  func0(1, 0.1, out);
  printf("%a %a %a %a\n", out[0], out[1], out[2], out[3]);
}
