#include <stdio.h>
struct cell { int isNumber; double number; } *func0(struct cell *);
int main(void) {
  struct cell cell = {1, 9};
  printf("%d\n", func0(&cell) == &cell && cell.number == 3);
}
