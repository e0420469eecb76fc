/* A small command: options, files, errno and clean-up on failure. Model-written. */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#define APART __attribute__((noinline))

struct file { int fd; const char *path; long total; };
static bool is_verbose;
static size_t block_size = 4096;

APART static int complain(const struct file *f, const char *action) {
  fprintf(stderr, "cannot %s %s: %s\n", action, f->path, strerror(errno));
  return 1;
}

APART static bool write_all(struct file *f, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t count = write(f->fd, bytes, length);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    bytes += count;
    length -= count;
    f->total += count;
  }
  return true;
}

APART static int copy(struct file *from, struct file *to) {
  if ((from->fd = open(from->path, O_RDONLY)) < 0) return complain(from, "open");
  char *block = malloc(block_size);
  int status = 0;
  ssize_t count;
  while ((count = read(from->fd, block, block_size)) > 0) {
    from->total += count;
    if (!write_all(to, block, count)) {
      status = complain(to, "write");
      break;
    }
  }
  if (is_verbose) printf("%s: %ld bytes\n", from->path, from->total);
  free(block);
  close(from->fd);
  return status;
}

int main(int argc, char **argv) {
  struct file to = {1, "the output", 0};
  int option, status = 0;
  while ((option = getopt(argc, argv, "vb:o:")) != -1) {
    if (option == 'v') is_verbose = true;
    else if (option == 'b') block_size = strtoul(optarg, NULL, 10);
    else if (option == 'o') to.fd = open(to.path = optarg, O_WRONLY | O_CREAT | O_TRUNC, 0644);
    else return 2;
  }
  if (to.fd < 0) return complain(&to, "create");
  for (int i = optind; i < argc; i++) {
    struct file from = {-1, argv[i], 0};
    status |= copy(&from, &to);
  }
  return status;
}
