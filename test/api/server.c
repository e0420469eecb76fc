/* The program that docs/annotations.md speaks of. The linker puts two of its symbols where that page has them. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

struct request { int fd; size_t length; char *body; };

int debug_level;
__attribute__((section(".status"))) int status_at_exit = 1;

void fatal(const char *reason) { exit(puts(reason)); }

__attribute__((section(".handle"))) int handle(struct request *request) {
  struct stat info;
  if (debug_level > 0) puts("handling");
  if (fstat(request->fd, &info) != 0) fatal("no file");
  status_at_exit = 0;
  return info.st_size > (long)request->length;
}

int main(void) { return handle(&(struct request){0}); }
