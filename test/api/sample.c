/* A program for the tests of the library and the command line. */
#include <stdio.h>
#include <stdlib.h>

struct node { struct node *next; int weight; };

int counter, table[8];
const int limit = 1234567;

int add(int a, int b) { return a + b; }
void count(int by) { counter += by; }
int over_limit(int x) { return x > *(const volatile int *)&limit; }
long widen(int *p, unsigned char shift) { return (long)(signed char)(*p >> shift) * (unsigned)p[1]; }
int pick(long i) { return table[i]; }
int mask(int x) { return (x & 0xff00) + 1000; }
void show(int n) { for (int i = 0; i < n; i++) printf("%d of %d, and a text that makes the line long\n", i, n); }
long parse(const char *text) { return strtol(text, NULL, 10) + 1; }

int total(const struct node *node) {
  int sum = 0;
  for (; node != NULL; node = node->next) sum = add(sum, node->weight);
  return sum;
}

int main(int argc, char **argv) {
  struct node last = {NULL, 2}, first = {&last, argc};
  count(total(&first));
  printf("%d %ld\n", mask(counter), argc > 1 ? parse(argv[1]) : 0);
  return 0;
}

int draw(int) __asm__("_ZN2ui5Shape4drawEi");
int draw(int size) { return size * 7; }
