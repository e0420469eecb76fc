#include <stdio.h>
int func0(int, int (*)(int, int));
static int weigh(int a, int b) { return a * 3 - b; }
static void *shadow_stack[64];
int main(void) {
  for (int n = -2; n < 12; n++) {
#ifdef __aarch64__
    __asm__ volatile("mov x18, %0" : : "r"(shadow_stack) : "x18");
#endif
    printf("%d\n", func0(n, weigh));
  }
  return 0;
}
