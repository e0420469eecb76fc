/* What firmware is made of: loops over buffers, globals, a state machine, device registers and calls. */
#include <stdint.h>

#define APART __attribute__((noinline))
#define DEVICE (*(volatile uint8_t *)0x138)

int ticks;
uint8_t history[16];

APART int add(int a, int b) { return a + b; }

APART int maximum(int a, int b) { return a > b ? a : b; }

APART int length(const char *text) {
  int count = 0;
  while (text[count] != 0) count++;
  return count;
}

APART int sum(const int *values, int count) {
  int total = 0;
  for (int i = 0; i < count; i++) total += values[i];
  return total;
}

APART uint8_t checksum(const uint8_t *bytes, uint8_t count) {
  uint8_t result = 0x5a;
  while (count--) result ^= *bytes++;
  return result;
}

APART void tick(void) { ticks++; }

APART void record(uint8_t value) { history[ticks & 15] = value; }

APART void send(uint8_t value) { DEVICE = value; }

APART void send_text(const char *text) {
  while (*text) send(*text++);
}

APART int step(int state, int input) {
  switch (state) {
    case 0: return input + 3;
    case 1: tick(); return 7;
    case 2: return input ^ 21;
    case 3: send(input); return 0;
    case 4: return input - 9;
    case 5: record(input); return 2;
    case 6: return input | 64;
    case 7: return input & 12;
    default: return -1;
  }
}

APART int32_t add_long(int32_t a, int32_t b) { return a + b; }

APART int buffered(int first) {
  int values[3] = {first, first + 1, 5};
  return sum(values, 3) + 1;
}

int main(void) {
  send_text("ready");
  return step(ticks, add(length("abc"), maximum(ticks, 2))) + 1;
}
