#include <stdint.h>
#include <string.h>
double func0(double x, uint32_t low) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  bits = (bits & 0xffffffff00000000) | low;
  memcpy(&x, &bits, sizeof bits);
  return x;
}
