/* Small functions whose machine code the fuzzer damages. */
struct node { struct node *next; int weight; };
int report(const void *, ...);
int counter;

int total(const struct node *node) {
  int sum = 0;
  for (; node; node = node->next) sum += node->weight / 7;
  return sum;
}

int choose(int kind, int value) {
  switch (kind) {
  case 0: return report("zero");
  case 1: return value << 3;
  case 2: counter++;
  case 3: return value ^ counter;
  case 5: return value % 10;
  }
  return -1;
}

int fill(int count) {
  char buffer[24];
  for (int i = 0; i < count && buffer[i] != 9; i++) buffer[i] = (char)i;
  return report(buffer, count);
}

double scale(float a, double b, long long c) { return a < b ? a * b : (double)(c >> 5); }

int grow(int count) { return report(__builtin_alloca(count)); }
