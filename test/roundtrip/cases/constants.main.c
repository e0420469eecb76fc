#include <stdio.h>
int func0(const char *path, int appends);
int main(void) {
  const char *paths[] = {"no such file", "/dev/null/x", "/", "/dev/null", "/dev/null"};
  for (int i = 0; i < 5; i++) printf("%d\n", func0(paths[i], i % 2));
  return 0;
}
