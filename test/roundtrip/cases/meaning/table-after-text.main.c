#include <stdio.h>
unsigned func0(int, int);
int main(void) { printf("%u\n", func0(3, 4)); }
