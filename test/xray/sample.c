#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int verbosity;

__attribute__((noinline)) int checksum(const char *text, int length) {
  int sum = 0;
  for (int i = 0; i < length; i++)
    sum = sum * 31 + text[i];
  return sum;
}

__attribute__((noinline)) int load(const char *path) {
  char line[64];
  FILE *file = fopen(path, "r");
  if (file == NULL)
    goto failed;
  while (fgets(line, sizeof line, file) != NULL) {
    if (line[0] == '#')
      continue;
    if (checksum(line, strlen(line)) == 7)
      goto found;
  }
  fclose(file);
failed:
  puts("Try another file");
  return 1;
found:
  verbosity++;
  return 0;
}

int (*const handlers[])(const char *) = {load, atoi};

int main(int argc, char **argv) {
  setlocale(LC_ALL, "");
  int failures = 0;
  for (int i = 1; i < argc; i++)
    failures += load(argv[i]);
  if (verbosity > 0)
    printf("%d failed\n", failures);
  return failures;
}
