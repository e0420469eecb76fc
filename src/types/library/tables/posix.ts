/** POSIX's files, processes, signals, time, text and users, with the BSD extensions that every Unix has. */
export const POSIX = `
typedef int pid_t;
typedef unsigned uid_t;
typedef unsigned gid_t;
typedef unsigned id_t;
typedef unsigned useconds_t;
typedef int clockid_t;
typedef int key_t;
typedef int nl_item;
typedef long clock_t;
typedef long time_t;
typedef void *iconv_t;
typedef void *timer_t;
typedef struct fd_set fd_set;
typedef struct glob_t glob_t;
typedef struct regmatch_t regmatch_t;
typedef struct siginfo_t siginfo_t;
typedef struct stack_t stack_t;
typedef struct ucontext_t ucontext_t;
typedef struct wordexp_t wordexp_t;
typedef struct Dl_info Dl_info;
typedef struct posix_spawn_file_actions_t posix_spawn_file_actions_t;
typedef struct posix_spawnattr_t posix_spawnattr_t;
struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
  long tm_gmtoff; const char *tm_zone; };
struct timeval { time_t tv_sec; suseconds_t tv_usec; };
struct timezone { int tz_minuteswest, tz_dsttime; };
struct itimerval { struct timeval it_interval, it_value; };
struct itimerspec { struct timespec it_interval, it_value; };
struct tms { clock_t tms_utime, tms_stime, tms_cutime, tms_cstime; };
struct utimbuf { time_t actime, modtime; };
struct group { char *gr_name, *gr_passwd; gid_t gr_gid; char **gr_mem; };
struct option { const char *name; int has_arg; int *flag; int val; };
struct winsize { unsigned short ws_row, ws_col, ws_xpixel, ws_ypixel; };
struct rlimit { rlim_t rlim_cur, rlim_max; };
struct rusage { struct timeval ru_utime, ru_stime;
  long ru_maxrss, ru_ixrss, ru_idrss, ru_isrss, ru_minflt, ru_majflt, ru_nswap, ru_inblock, ru_oublock,
  ru_msgsnd, ru_msgrcv, ru_nsignals, ru_nvcsw, ru_nivcsw; };
struct pollfd { int fd; short events, revents; };
struct iovec { void *iov_base; size_t iov_len; };
struct regmatch_t { regoff_t rm_so, rm_eo; };
struct Dl_info { const char *dli_fname; void *dli_fbase; const char *dli_sname; void *dli_saddr; };
struct FTW { int base, level; };

char **environ;
char *optarg;
int optind;
int opterr;
int optopt;
char *tzname[2];
int daylight;
long timezone;
int signgam;

int open(const char *path, int flags, ...); // optional=1
int openat(int dirfd, const char *path, int flags, ...); // optional=1
int creat(const char *path, mode_t mode);
int close(int fd);
void closefrom(int lowest_fd);
ssize_t read(int fd, void *buf, size_t count); // buf[count]
ssize_t write(int fd, const void *buf, size_t count); // buf[count]
ssize_t pread(int fd, void *buf, size_t count, off_t offset); // buf[count]
ssize_t pwrite(int fd, const void *buf, size_t count, off_t offset); // buf[count]
ssize_t readv(int fd, const struct iovec *iov, int count);
ssize_t writev(int fd, const struct iovec *iov, int count);
ssize_t preadv(int fd, const struct iovec *iov, int count, off_t offset);
ssize_t pwritev(int fd, const struct iovec *iov, int count, off_t offset);
off_t lseek(int fd, off_t offset, int whence);
int fcntl(int fd, int command, ...); // optional=1
int ioctl(int fd, unsigned long request, ...); // optional=1
int flock(int fd, int operation);
int lockf(int fd, int command, off_t length);
int dup(int fd);
int dup2(int old_fd, int new_fd);
int pipe(int fds[2]);
int fsync(int fd);
int fdatasync(int fd);
void sync(void);
int truncate(const char *path, off_t length);
int ftruncate(int fd, off_t length);
int posix_fadvise(int fd, off_t offset, off_t length, int advice);
int posix_fallocate(int fd, off_t offset, off_t length);
int poll(struct pollfd *fds, nfds_t count, int timeout);
int select(int count, fd_set *readable, fd_set *writable, fd_set *exceptional,
  struct timeval *timeout); // *timeout
int pselect(int count, fd_set *readable, fd_set *writable, fd_set *exceptional, const struct timespec *timeout,
  const sigset_t *mask); // *timeout *mask
int aio_read(struct aiocb *request);
int aio_write(struct aiocb *request);
int aio_error(const struct aiocb *request);
ssize_t aio_return(struct aiocb *request);
int aio_cancel(int fd, struct aiocb *request);
int aio_fsync(int operation, struct aiocb *request);
int aio_suspend(const struct aiocb *const requests[], int count, const struct timespec *timeout); // *timeout

int stat(const char *path, struct stat *st); // *st
int fstat(int fd, struct stat *st); // *st
int lstat(const char *path, struct stat *st); // *st
int fstatat(int dirfd, const char *path, struct stat *st, int flags); // *st
int statfs(const char *path, struct statfs *fs); // *fs
int fstatfs(int fd, struct statfs *fs); // *fs
int statvfs(const char *path, struct statvfs *fs); // *fs
int fstatvfs(int fd, struct statvfs *fs); // *fs
int access(const char *path, int mode);
int faccessat(int dirfd, const char *path, int mode, int flags);
int chmod(const char *path, mode_t mode);
int fchmod(int fd, mode_t mode);
int lchmod(const char *path, mode_t mode);
int fchmodat(int dirfd, const char *path, mode_t mode, int flags);
int chown(const char *path, uid_t uid, gid_t gid);
int fchown(int fd, uid_t uid, gid_t gid);
int lchown(const char *path, uid_t uid, gid_t gid);
int fchownat(int dirfd, const char *path, uid_t uid, gid_t gid, int flags);
mode_t umask(mode_t mask);
int link(const char *old_path, const char *new_path);
int linkat(int old_dirfd, const char *old_path, int new_dirfd, const char *new_path, int flags);
int symlink(const char *target, const char *path);
int symlinkat(const char *target, int dirfd, const char *path);
ssize_t readlink(const char *path, char *buf, size_t size); // buf[size]
ssize_t readlinkat(int dirfd, const char *path, char *buf, size_t size); // buf[size]
int unlink(const char *path);
int unlinkat(int dirfd, const char *path, int flags);
int renameat(int old_dirfd, const char *old_path, int new_dirfd, const char *new_path);
int mkdir(const char *path, mode_t mode);
int mkdirat(int dirfd, const char *path, mode_t mode);
int rmdir(const char *path);
int mkfifo(const char *path, mode_t mode);
int mkfifoat(int dirfd, const char *path, mode_t mode);
int mknod(const char *path, mode_t mode, dev_t device);
int mknodat(int dirfd, const char *path, mode_t mode, dev_t device);
int utime(const char *path, const struct utimbuf *times); // *times
int utimes(const char *path, const struct timeval times[2]);
int futimes(int fd, const struct timeval times[2]);
int lutimes(const char *path, const struct timeval times[2]);
int futimens(int fd, const struct timespec times[2]);
int utimensat(int dirfd, const char *path, const struct timespec times[2], int flags);
int chdir(const char *path);
int fchdir(int fd);
int chroot(const char *path);
char *getcwd(char *buf, size_t size); // buf[size]
char *getwd(char *buf);
char *realpath(const char *path, char *resolved);
char *basename(const char *path);
char *dirname(char *path);
long pathconf(const char *path, int name);
long fpathconf(int fd, int name);
char *mktemp(char *pattern);
char *mkdtemp(char *pattern);
int mkstemp(char *pattern);
int mkstemps(char *pattern, int suffix_length);
int mkostemp(char *pattern, int flags);
int mkostemps(char *pattern, int suffix_length, int flags);
char *tempnam(const char *directory, const char *prefix);
DIR *opendir(const char *path);
DIR *fdopendir(int fd);
int closedir(DIR *dir);
struct dirent *readdir(DIR *dir);
int readdir_r(DIR *dir, struct dirent *entry, struct dirent **result); // *result
void rewinddir(DIR *dir);
void seekdir(DIR *dir, long position);
long telldir(DIR *dir);
int dirfd(DIR *dir);
int scandir(const char *path, struct dirent ***entries, int (*filter)(const struct dirent *),
  int (*compare)(const struct dirent **, const struct dirent **)); // *entries
int alphasort(const struct dirent **a, const struct dirent **b); // *a *b
int ftw(const char *path, int (*visit)(const char *, const struct stat *, int), int most_fds);
int nftw(const char *path, int (*visit)(const char *, const struct stat *, int, struct FTW *), int most_fds,
  int flags);
int fnmatch(const char *pattern, const char *name, int flags);
int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *matches); // *matches
void globfree(glob_t *matches); // *matches
int wordexp(const char *s, wordexp_t *words, int flags); // *words
void wordfree(wordexp_t *words); // *words

FILE *fdopen(int fd, const char *mode);
FILE *fmemopen(void *buf, size_t size, const char *mode);
FILE *open_memstream(char **buf, size_t *size); // *buf *size
FILE *open_wmemstream(wchar_t **buf, size_t *size); // *buf *size
FILE *popen(const char *command, const char *mode);
int pclose(FILE *stream);
int fileno(FILE *stream);
int fseeko(FILE *stream, off_t offset, int whence);
off_t ftello(FILE *stream);
void flockfile(FILE *stream);
int ftrylockfile(FILE *stream);
void funlockfile(FILE *stream);
ssize_t getline(char **line, size_t *capacity, FILE *stream); // *line *capacity
ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream); // *line *capacity
int getw(FILE *stream);
int putw(int word, FILE *stream);
void setbuffer(FILE *stream, char *buf, size_t size); // buf[size]
void setlinebuf(FILE *stream);
int asprintf(char **result, const char *format, ...); // printf *result
int vasprintf(char **result, const char *format, va_list args); // *result
int dprintf(int fd, const char *format, ...); // printf
int vdprintf(int fd, const char *format, va_list args);
_Noreturn void err(int status, const char *format, ...); // printf
_Noreturn void errx(int status, const char *format, ...); // printf
_Noreturn void verr(int status, const char *format, va_list args);
_Noreturn void verrx(int status, const char *format, va_list args);
void warn(const char *format, ...); // printf
void warnx(const char *format, ...); // printf
void vwarn(const char *format, va_list args);
void vwarnx(const char *format, va_list args);
void openlog(const char *ident, int options, int facility);
void syslog(int priority, const char *format, ...); // printf
void vsyslog(int priority, const char *format, va_list args);
void closelog(void);
int setlogmask(int mask);

void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset);
int munmap(void *address, size_t length);
int mprotect(void *address, size_t length, int protection);
int msync(void *address, size_t length, int flags);
int madvise(void *address, size_t length, int advice);
int posix_madvise(void *address, size_t length, int advice);
int mincore(void *address, size_t length, unsigned char *residency);
int mlock(const void *address, size_t length);
int munlock(const void *address, size_t length);
int mlockall(int flags);
int munlockall(void);
int brk(void *address);
void *sbrk(intptr_t increment);
int posix_memalign(void **result, size_t alignment, size_t size); // *result
void *valloc(size_t size);
void *reallocarray(void *ptr, size_t count, size_t size);
int shm_open(const char *name, int flags, mode_t mode);
int shm_unlink(const char *name);
key_t ftok(const char *path, int project);
int shmget(key_t key, size_t size, int flags);
void *shmat(int id, const void *address, int flags);
int shmdt(const void *address);
int shmctl(int id, int command, struct shmid_ds *buf);
int semget(key_t key, int count, int flags);
int semop(int id, struct sembuf *operations, size_t count);
int semctl(int id, int number, int command, ...); // optional=1
int msgget(key_t key, int flags);
int msgsnd(int id, const void *message, size_t size, int flags);
ssize_t msgrcv(int id, void *message, size_t size, long type, int flags);
int msgctl(int id, int command, struct msqid_ds *buf);
void *dlopen(const char *path, int flags);
void *dlsym(void *handle, const char *name);
int dlclose(void *handle);
char *dlerror(void);
int dladdr(const void *address, Dl_info *info); // *info
int backtrace(void **frames, int count);
char **backtrace_symbols(void *const *frames, int count);
void backtrace_symbols_fd(void *const *frames, int count, int fd);

pid_t fork(void);
pid_t _Fork(void);
pid_t vfork(void); // returns-twice
int daemon(int keeps_directory, int keeps_files);
int execl(const char *path, const char *arg, ...); // null-terminated
int execlp(const char *file, const char *arg, ...); // null-terminated
int execle(const char *path, const char *arg, ...);
int execv(const char *path, char *const argv[]);
int execve(const char *path, char *const argv[], char *const envp[]);
int execvp(const char *file, char *const argv[]);
int fexecve(int fd, char *const argv[], char *const envp[]);
pid_t wait(int *status); // *status
pid_t waitpid(pid_t pid, int *status, int options); // *status
int waitid(unsigned id_type, id_t id, siginfo_t *info, int options); // *info
pid_t wait3(int *status, int options, struct rusage *usage); // *status *usage
pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage); // *status *usage
int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions,
  const posix_spawnattr_t *attr, char *const argv[], char *const envp[]); // *pid *actions *attr
int posix_spawnp(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
  const posix_spawnattr_t *attr, char *const argv[], char *const envp[]); // *pid *actions *attr
int posix_spawn_file_actions_init(posix_spawn_file_actions_t *actions); // *actions
int posix_spawn_file_actions_destroy(posix_spawn_file_actions_t *actions); // *actions
int posix_spawn_file_actions_addclose(posix_spawn_file_actions_t *actions, int fd); // *actions
int posix_spawn_file_actions_adddup2(posix_spawn_file_actions_t *actions, int fd, int new_fd); // *actions
int posix_spawn_file_actions_addopen(posix_spawn_file_actions_t *actions, int fd, const char *path, int flags,
  mode_t mode); // *actions
int posix_spawn_file_actions_addchdir_np(posix_spawn_file_actions_t *actions, const char *path); // *actions
int posix_spawnattr_init(posix_spawnattr_t *attr); // *attr
int posix_spawnattr_destroy(posix_spawnattr_t *attr); // *attr
int posix_spawnattr_getflags(const posix_spawnattr_t *attr, short *flags); // *attr *flags
int posix_spawnattr_setflags(posix_spawnattr_t *attr, short flags); // *attr
int posix_spawnattr_setpgroup(posix_spawnattr_t *attr, pid_t pgid); // *attr
int posix_spawnattr_setsigdefault(posix_spawnattr_t *attr, const sigset_t *set); // *attr *set
int posix_spawnattr_setsigmask(posix_spawnattr_t *attr, const sigset_t *set); // *attr *set
pid_t getpid(void);
pid_t getppid(void);
pid_t getpgrp(void);
pid_t getpgid(pid_t pid);
int setpgid(pid_t pid, pid_t pgid);
int setpgrp(void);
pid_t getsid(pid_t pid);
pid_t setsid(void);
int nice(int increment);
int getpriority(int which, id_t who);
int setpriority(int which, id_t who, int priority);
int getrlimit(int resource, struct rlimit *limit); // *limit
int setrlimit(int resource, const struct rlimit *limit); // *limit
int getrusage(int who, struct rusage *usage); // *usage
int sched_yield(void);
int sched_get_priority_max(int policy);
int sched_get_priority_min(int policy);
int putenv(char *setting);
int setenv(const char *name, const char *value, int overwrite);
int unsetenv(const char *name);
int getopt(int argc, char *const argv[], const char *options);
int getopt_long(int argc, char *const argv[], const char *options, const struct option *long_options,
  int *option_index); // *option_index
int getopt_long_only(int argc, char *const argv[], const char *options, const struct option *long_options,
  int *option_index); // *option_index
int getsubopt(char **options, char *const *tokens, char **value); // *options *value
long sysconf(int name);
size_t confstr(int name, char *buf, size_t size); // buf[size]
int getpagesize(void);
int getdtablesize(void);
int getloadavg(double *averages, int count);
int uname(struct utsname *name); // *name
int gethostname(char *name, size_t size); // name[size]
int sethostname(const char *name, size_t length); // name[length]
int getdomainname(char *name, size_t size); // name[size]
long gethostid(void);
long syscall(long number, ...); // optional=6

int kill(pid_t pid, int sig);
int killpg(pid_t pgid, int sig);
int pause(void);
int sigaction(int sig, const struct sigaction *action, struct sigaction *old_action); // *action *old_action
int sigaltstack(const stack_t *stack, stack_t *old_stack); // *stack *old_stack
int sigemptyset(sigset_t *set); // *set
int sigfillset(sigset_t *set); // *set
int sigaddset(sigset_t *set, int sig); // *set
int sigdelset(sigset_t *set, int sig); // *set
int sigismember(const sigset_t *set, int sig); // *set
int sigprocmask(int how, const sigset_t *set, sigset_t *old_set); // *set *old_set
int sigpending(sigset_t *set); // *set
int sigsuspend(const sigset_t *set); // *set
int sigwait(const sigset_t *set, int *sig); // *set *sig
int sigwaitinfo(const sigset_t *set, siginfo_t *info); // *set *info
int sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *timeout); // *set *info *timeout
int sigqueue(pid_t pid, int sig, void *value);
int siginterrupt(int sig, int interrupts);
int sighold(int sig);
int sigrelse(int sig);
int sigignore(int sig);
sighandler_t sigset(int sig, sighandler_t handler);
char *strsignal(int sig);
void psignal(int sig, const char *message);
int sigsetjmp(struct __jmp_buf_tag *env, int saves_mask); // returns-twice *env
_Noreturn void siglongjmp(struct __jmp_buf_tag *env, int value); // *env
_Noreturn void _longjmp(struct __jmp_buf_tag *env, int value); // *env
int getcontext(ucontext_t *context); // returns-twice
int setcontext(const ucontext_t *context);
int swapcontext(ucontext_t *old_context, const ucontext_t *context);
void makecontext(ucontext_t *context, void (*function)(void), int argc, ...);

unsigned alarm(unsigned seconds);
useconds_t ualarm(useconds_t microseconds, useconds_t interval);
unsigned sleep(unsigned seconds);
int usleep(useconds_t microseconds);
int nanosleep(const struct timespec *duration, struct timespec *remaining); // *duration *remaining
int clock_nanosleep(clockid_t clock, int flags, const struct timespec *duration,
  struct timespec *remaining); // *duration *remaining
int clock_gettime(clockid_t clock, struct timespec *now); // *now
int clock_settime(clockid_t clock, const struct timespec *now); // *now
int clock_getres(clockid_t clock, struct timespec *resolution); // *resolution
int clock_getcpuclockid(pid_t pid, clockid_t *clock); // *clock
int gettimeofday(struct timeval *now, void *zone); // *now
int settimeofday(const struct timeval *now, const struct timezone *zone); // *now *zone
int adjtime(const struct timeval *delta, struct timeval *old_delta); // *delta *old_delta
int getitimer(int which, struct itimerval *value); // *value
int setitimer(int which, const struct itimerval *value, struct itimerval *old_value); // *value *old_value
int timer_create(clockid_t clock, struct sigevent *event, timer_t *timer); // *timer
int timer_delete(timer_t timer);
int timer_getoverrun(timer_t timer);
int timer_gettime(timer_t timer, struct itimerspec *value); // *value
int timer_settime(timer_t timer, int flags, const struct itimerspec *value,
  struct itimerspec *old_value); // *value *old_value
clock_t times(struct tms *usage); // *usage
char *asctime_r(const struct tm *tm, char *buf); // *tm
char *ctime_r(const time_t *when, char *buf); // *when
struct tm *gmtime_r(const time_t *when, struct tm *tm); // *when *tm
struct tm *localtime_r(const time_t *when, struct tm *tm); // *when *tm
time_t timegm(struct tm *tm); // *tm
time_t timelocal(struct tm *tm); // *tm
char *strptime(const char *s, const char *format, struct tm *tm); // *tm
struct tm *getdate(const char *s);
void tzset(void);

uid_t getuid(void);
uid_t geteuid(void);
gid_t getgid(void);
gid_t getegid(void);
int setuid(uid_t uid);
int seteuid(uid_t uid);
int setreuid(uid_t real_uid, uid_t effective_uid);
int setgid(gid_t gid);
int setegid(gid_t gid);
int setregid(gid_t real_gid, gid_t effective_gid);
int getgroups(int count, gid_t *groups);
int setgroups(size_t count, const gid_t *groups);
int initgroups(const char *user, gid_t gid);
int getgrouplist(const char *user, gid_t gid, gid_t *groups, int *count); // *count
char *getlogin(void);
int getlogin_r(char *buf, size_t size); // buf[size]
char *getpass(const char *prompt);
char *crypt(const char *phrase, const char *salt);
struct passwd *getpwent(void);
struct passwd *getpwnam(const char *name);
struct passwd *getpwuid(uid_t uid);
int getpwnam_r(const char *name, struct passwd *pw, char *buf, size_t size,
  struct passwd **result); // *pw buf[size] *result
int getpwuid_r(uid_t uid, struct passwd *pw, char *buf, size_t size,
  struct passwd **result); // *pw buf[size] *result
void setpwent(void);
void endpwent(void);
struct group *getgrent(void);
struct group *getgrgid(gid_t gid);
struct group *getgrnam(const char *name);
int getgrgid_r(gid_t gid, struct group *gr, char *buf, size_t size, struct group **result); // *gr buf[size] *result
int getgrnam_r(const char *name, struct group *gr, char *buf, size_t size,
  struct group **result); // *gr buf[size] *result
void setgrent(void);
void endgrent(void);
char *getusershell(void);
void setusershell(void);
void endusershell(void);
struct utmpx *getutxent(void);
struct utmpx *getutxid(const struct utmpx *entry); // *entry
struct utmpx *getutxline(const struct utmpx *entry); // *entry
struct utmpx *pututxline(const struct utmpx *entry); // *entry
void setutxent(void);
void endutxent(void);
int utmpxname(const char *path);

int isatty(int fd);
char *ttyname(int fd);
int ttyname_r(int fd, char *buf, size_t size); // buf[size]
char *ctermid(char *buf);
int tcgetattr(int fd, struct termios *settings); // *settings
int tcsetattr(int fd, int when, const struct termios *settings); // *settings
int tcdrain(int fd);
int tcflow(int fd, int action);
int tcflush(int fd, int queue);
int tcsendbreak(int fd, int duration);
pid_t tcgetpgrp(int fd);
int tcsetpgrp(int fd, pid_t pgid);
pid_t tcgetsid(int fd);
speed_t cfgetispeed(const struct termios *settings); // *settings
speed_t cfgetospeed(const struct termios *settings); // *settings
int cfsetispeed(struct termios *settings, speed_t speed); // *settings
int cfsetospeed(struct termios *settings, speed_t speed); // *settings
int cfsetspeed(struct termios *settings, speed_t speed); // *settings
void cfmakeraw(struct termios *settings); // *settings
int posix_openpt(int flags);
int grantpt(int fd);
int unlockpt(int fd);
char *ptsname(int fd);
int ptsname_r(int fd, char *buf, size_t size); // buf[size]
int openpty(int *master, int *slave, char *name, const struct termios *settings,
  const struct winsize *size); // *master *slave *settings *size
pid_t forkpty(int *master, char *name, const struct termios *settings,
  const struct winsize *size); // *master *settings *size
int login_tty(int fd);

int bcmp(const void *s1, const void *s2, size_t n); // s1[n] s2[n]
void bcopy(const void *src, void *dest, size_t n); // src[n] dest[n]
void bzero(void *s, size_t n); // s[n]
void explicit_bzero(void *s, size_t n); // s[n]
void swab(const void *src, void *dest, ssize_t n); // src[n] dest[n]
void *memmem(const void *haystack, size_t haystack_length, const void *needle,
  size_t needle_length); // haystack[haystack_length] needle[needle_length]
char *index(const char *s, int c);
char *rindex(const char *s, int c);
char *stpcpy(char *dest, const char *src);
char *stpncpy(char *dest, const char *src, size_t n); // dest[n] src[<n]
size_t strlcpy(char *dest, const char *src, size_t size); // dest[size]
size_t strlcat(char *dest, const char *src, size_t size); // dest[size]
int strcasecmp(const char *s1, const char *s2);
int strncasecmp(const char *s1, const char *s2, size_t n); // s1[<n] s2[<n]
char *strcasestr(const char *haystack, const char *needle);
char *strsep(char **s, const char *delimiters); // *s
char *strtok_r(char *s, const char *delimiters, char **rest); // *rest
int strerror_r(int errnum, char *buf, size_t size); // buf[size]
ssize_t strfmon(char *buf, size_t size, const char *format, ...); // buf[size]
int ffs(int bits);
int ffsl(long bits);
int ffsll(long long bits);
int isascii(int c);
int toascii(int c);
long a64l(const char *s);
char *l64a(long n);
char *ecvt(double value, int digits, int *point, int *sign); // *point *sign
char *fcvt(double value, int digits, int *point, int *sign); // *point *sign
char *gcvt(double value, int digits, char *buf);
int rpmatch(const char *response);
int wcwidth(wchar_t wc);
int wcswidth(const wchar_t *s, size_t n);
int wcscasecmp(const wchar_t *s1, const wchar_t *s2);
int wcsncasecmp(const wchar_t *s1, const wchar_t *s2, size_t n);
wchar_t *wcpcpy(wchar_t *dest, const wchar_t *src);
wchar_t *wcpncpy(wchar_t *dest, const wchar_t *src, size_t n);
size_t mbsnrtowcs(wchar_t *dest, const char **src, size_t bytes, size_t n, mbstate_t *state); // *src *state
size_t wcsnrtombs(char *dest, const wchar_t **src, size_t count, size_t n,
  mbstate_t *state); // dest[n] *src *state
iconv_t iconv_open(const char *to_code, const char *from_code);
size_t iconv(iconv_t converter, char **in, size_t *in_left, char **out,
  size_t *out_left); // *in *in_left *out *out_left
int iconv_close(iconv_t converter);
char *nl_langinfo(nl_item item);
locale_t newlocale(int categories, const char *name, locale_t base);
locale_t duplocale(locale_t locale);
void freelocale(locale_t locale);
locale_t uselocale(locale_t locale);
void *catopen(const char *name, int flags);
char *catgets(void *catalog, int set, int number, const char *fallback);
int catclose(void *catalog);
int regcomp(regex_t *regex, const char *pattern, int flags); // *regex
int regexec(const regex_t *regex, const char *s, size_t count, regmatch_t *matches, int flags); // *regex
size_t regerror(int code, const regex_t *regex, char *buf, size_t size); // *regex buf[size]
void regfree(regex_t *regex); // *regex

long random(void);
void srandom(unsigned seed);
char *initstate(unsigned seed, char *state, size_t size); // state[size]
char *setstate(char *state);
int rand_r(unsigned *seed); // *seed
double drand48(void);
long lrand48(void);
long mrand48(void);
double erand48(unsigned short state[3]);
long nrand48(unsigned short state[3]);
long jrand48(unsigned short state[3]);
void srand48(long seed);
unsigned short *seed48(unsigned short seed[3]);
uint32_t arc4random(void);
void arc4random_buf(void *buf, size_t size); // buf[size]
uint32_t arc4random_uniform(uint32_t bound);
int getentropy(void *buf, size_t size); // buf[size]
void *tsearch(const void *key, void **root, int (*compare)(const void *, const void *)); // *root
void *tfind(const void *key, void *const *root, int (*compare)(const void *, const void *)); // *root
void *tdelete(const void *key, void **root, int (*compare)(const void *, const void *)); // *root
void twalk(const void *root, void (*visit)(const void *, unsigned, int));
void *lfind(const void *key, const void *base, size_t *count, size_t size,
  int (*compare)(const void *, const void *)); // *count
void *lsearch(const void *key, void *base, size_t *count, size_t size,
  int (*compare)(const void *, const void *)); // *count
int hcreate(size_t capacity);
void hdestroy(void);
void insque(void *element, void *previous);
void remque(void *element);
`;
