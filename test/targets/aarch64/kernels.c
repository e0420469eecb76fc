/* Loops that compilers vectorise, for the variety of NEON that they give. */
#include <stdint.h>

#define MAP(name, Out, In, expression)                                                        \
  void name(Out *restrict out, const In *restrict a, const In *restrict b, In k, int count) { \
    for (int i = 0; i < count; i++)                                                           \
      out[i] = expression;                                                                    \
  }

#define FOLD(name, Out, In, expression)                  \
  Out name(const In *a, const In *b, In k, int count) {  \
    Out total = 0;                                       \
    for (int i = 0; i < count; i++)                      \
      total = expression;                                \
    return total;                                        \
  }

#define NUMERIC(T, Wide)                                                     \
  MAP(scale_##T, T, T, a[i] * k - b[i] / 7)                                  \
  MAP(widen_##T, Wide, T, out[i] + (Wide)a[i] * b[i] + a[i])                 \
  MAP(choose_##T, T, T, a[i] > k ? -a[i] : b[i])                             \
  MAP(distance_##T, T, T, a[i] > b[i] ? a[i] - b[i] : b[i] - a[i])           \
  MAP(mirror_##T, T, T, a[count - i])                                        \
  MAP(gather_##T, T, T, a[3 * i] + a[3 * i + 1] + a[3 * i + 2] + b[2 * i])   \
  MAP(to_float_##T, float, T, a[i])                                          \
  MAP(from_double_##T, T, double, a[i])                                      \
  FOLD(dot_##T, Wide, T, total + (Wide)a[i] * b[i])                          \
  FOLD(greatest_##T, T, T, a[i] > total ? a[i] : total)                      \
  FOLD(matches_##T, int, T, total + (a[i] == k))

#define INTEGER(T, Wide)                                                     \
  NUMERIC(T, Wide)                                                           \
  MAP(average_##T, T, T, ((Wide)a[i] + b[i] + 1) >> 1)                       \
  MAP(shift_##T, T, T, a[i] << (b[i] & 7) ^ a[i] >> k)                       \
  MAP(clamp_##T, uint8_t, T, a[i] > 100 ? 100 : a[i] < 3 ? 3 : a[i])         \
  MAP(bits_##T, T, T, __builtin_popcount(a[i]) + __builtin_clz(b[i]))        \
  MAP(swap_##T, T, T, __builtin_bswap32(a[i]))

INTEGER(int8_t, int32_t)
INTEGER(uint8_t, uint32_t)
INTEGER(int16_t, int32_t)
INTEGER(uint32_t, uint64_t)
INTEGER(int64_t, int64_t)
NUMERIC(float, double)
NUMERIC(double, double)
MAP(library, float, float, __builtin_copysignf(__builtin_floorf(a[i]), __builtin_fmaxf(b[i], k)))
