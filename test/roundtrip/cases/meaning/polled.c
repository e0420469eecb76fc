#include <signal.h>
#include <unistd.h>
static volatile int ticks;
static long rounds;
static void tick(int number) { ticks += number; }
int func0(volatile int *done) {
  signal(SIGALRM, tick);
  ualarm(2000, 0);
  while (ticks == 0) rounds++;
  ualarm(2000, 0);
  while (ticks < 2 * SIGALRM && !*done) continue;
  return ticks / SIGALRM;
}
