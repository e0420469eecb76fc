#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
int func0(const volatile int *, const volatile char *, int);
enum { STEP = 65536 };
static char *area;
static volatile int faults;
static void open_page(int number, siginfo_t *info, void *context) {
  faults++;
  mprotect(area + ((char *)info->si_addr - area) / STEP * STEP, STEP, PROT_READ);
}
int main(void) {
  struct sigaction action = {.sa_sigaction = open_page, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, 0);
  area = mmap(0, 8 * STEP, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  int result = func0((int *)area, area + STEP, 5);
  printf("%d %d\n", result, faults);
}
