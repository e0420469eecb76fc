#include <stdio.h>
int func0(const char *, const char *, const char *);
int main(void) { printf("%d %d\n", func0("a", "b", "xyz"), func0("b", "a", "")); }
