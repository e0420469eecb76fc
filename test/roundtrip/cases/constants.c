/* Flags, modes, signals and errors of the C library. Model-written. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

int func0(const char *path, int appends) {
  struct stat st;
  struct winsize size;
  int fds[2], status, on = 1;
  setlocale(LC_ALL, "C");
  signal(SIGCHLD, SIG_DFL);
  if (signal(SIGUSR1, SIG_IGN) == SIG_ERR) return -1;
  if (stat(path, &st) != 0) {
    switch (errno) {
    case ENOENT: return puts("missing");
    case ENOTDIR: return printf("%s\n", path);
    case ELOOP: return putchar('l');
    default: return -2;
    }
  }
  if (S_ISDIR(st.st_mode)) return st.st_mode & S_IXUSR ? puts("searchable") : -3;
  int fd = open(path, appends ? O_WRONLY | O_APPEND : O_WRONLY | O_CREAT, 0644);
  int flags = fcntl(fd, F_GETFL);
  if (flags & O_APPEND) fcntl(fd, F_SETFL, flags & ~O_APPEND);
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  printf("%ld %d\n", (long)lseek(fd, 0, SEEK_END), ioctl(fd, TIOCGWINSZ, &size) < 0 && errno == ENOTTY);
  char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return -4;
  socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds);
  printf("%d\n", setsockopt(fds[0], SOL_SOCKET, SO_KEEPALIVE, &on, sizeof on));
  fflush(stdout);
  if (fork() == 0) syscall(SYS_exit_group, 5 + appends);
  waitpid(-1, &status, WUNTRACED);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -5;
}
