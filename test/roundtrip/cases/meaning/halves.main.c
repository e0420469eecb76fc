#include <stdio.h>
double func0(double, unsigned);
int main(void) { printf("%a\n", func0(-2.75, 0x89abcdef)); }
