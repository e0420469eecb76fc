#include <math.h>
struct cell { int isNumber; double number; };
struct cell *func0(struct cell *cell) {
  cell->number = sqrt(cell->number);
  return cell;
}
