#include <fenv.h>
static __attribute__((noinline)) void round_up(void) { fesetround(FE_UPWARD); }
int func0(float a, double b, double *out) {
  volatile float x = a, narrow;
  volatile double y = b, wide;
  fesetround(FE_DOWNWARD);
  narrow = x / 3;
  wide = y * y + x;
  out[0] = narrow;
  out[1] = wide;
  round_up();
  narrow = x / 3;
  wide = y * y + x;
  out[2] = narrow;
  out[3] = wide;
  fesetround(FE_TONEAREST);
  return 0;
}
