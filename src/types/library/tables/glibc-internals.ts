/** What glibc's headers and start-up files call on a program's behalf. */
export const GLIBC_INTERNALS = `
char __libc_single_threaded;
void *__libc_stack_end;
int __libc_enable_secure;
int _nl_msg_cat_cntr;

_Noreturn int __libc_start_main(int (*main)(int, char **, char **), int argc, char **argv, void (*init)(void),
  void (*fini)(void), void (*rtld_fini)(void), void *stack_end);
_Noreturn void __assert_fail(const char *assertion, const char *file, unsigned line, const char *function);
_Noreturn void __assert_perror_fail(int errnum, const char *file, unsigned line, const char *function);
_Noreturn void __assert(const char *assertion, const char *file, int line);
_Noreturn void __chk_fail(void);
_Noreturn void __fortify_fail(const char *message);
_Noreturn void __libc_fatal(const char *message);
int *__errno_location(void);
int *__h_errno_location(void);
const unsigned short **__ctype_b_loc(void);
const int32_t **__ctype_tolower_loc(void);
const int32_t **__ctype_toupper_loc(void);
size_t __ctype_get_mb_cur_max(void);
int __libc_current_sigrtmin(void);
int __libc_current_sigrtmax(void);
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void __libc_free(void *ptr);
void __gmon_start__(void);
void __monstartup(unsigned long low, unsigned long high);
void _mcleanup(void);
void *__tls_get_addr(void *index);
void *__tls_get_addr_opt(void *index);
int __register_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void), void *dso);
int __pthread_key_create(pthread_key_t *key, void (*destroy)(void *)); // *key
void __pthread_register_cancel(void *buf);
void __pthread_unregister_cancel(void *buf);
_Noreturn void __pthread_unwind_next(void *buf);
int __sigsetjmp(struct __jmp_buf_tag *env, int saves_mask); // returns-twice *env
sighandler_t __sysv_signal(int sig, sighandler_t handler);
int __sched_cpucount(size_t size, const cpu_set_t *set); // set[size]
cpu_set_t *__sched_cpualloc(size_t count);
void __sched_cpufree(cpu_set_t *set);
struct cmsghdr *__cmsg_nxthdr(struct msghdr *message, struct cmsghdr *header);
long __sysconf(int name);
int __getpagesize(void);
pid_t __getpgid(pid_t pid);
int __posix_getopt(int argc, char *const argv[], const char *options);
char *__xpg_basename(char *path);
int __xpg_strerror_r(int errnum, char *buf, size_t size); // buf[size]
int __xstat(int version, const char *path, struct stat *st); // *st
int __fxstat(int version, int fd, struct stat *st); // *st
int __lxstat(int version, const char *path, struct stat *st); // *st
int __fxstatat(int version, int dirfd, const char *path, struct stat *st, int flags); // *st
int __xmknod(int version, const char *path, mode_t mode, dev_t *device); // *device
int __xmknodat(int version, int dirfd, const char *path, mode_t mode, dev_t *device); // *device
void *__mempcpy(void *dest, const void *src, size_t n); // dest[n] src[n]
void *__rawmemchr(const void *s, int c);
int __memcmpeq(const void *s1, const void *s2, size_t n); // s1[n] s2[n]
char *__stpcpy(char *dest, const char *src);
char *__strdup(const char *s);
char *__strndup(const char *s, size_t n); // s[<n]
char *__strtok_r(char *s, const char *delimiters, char **rest); // *rest
long __strtol_internal(const char *s, char **end, int base, int group); // *end
unsigned long __strtoul_internal(const char *s, char **end, int base, int group); // *end
long long __strtoll_internal(const char *s, char **end, int base, int group); // *end
unsigned long long __strtoull_internal(const char *s, char **end, int base, int group); // *end
double __strtod_internal(const char *s, char **end, int group); // *end
size_t __mbrlen(const char *s, size_t n, mbstate_t *state); // s[<n] *state

int __overflow(FILE *stream, int c);
int __uflow(FILE *stream);
int __underflow(FILE *stream);
int _IO_getc(FILE *stream);
int _IO_putc(int c, FILE *stream);
ssize_t __getdelim(char **line, size_t *capacity, int delimiter, FILE *stream); // *line *capacity
size_t __fbufsize(FILE *stream);
int __flbf(FILE *stream);
size_t __fpending(FILE *stream);
void __fpurge(FILE *stream);
int __freadable(FILE *stream);
int __freading(FILE *stream);
int __fwritable(FILE *stream);
int __fwriting(FILE *stream);
int __fsetlocking(FILE *stream, int type);
void _flushlbf(void);

int __open_2(const char *path, int flags);
int __openat_2(int dirfd, const char *path, int flags);
long __fdelt_chk(long fd);
_Noreturn void __longjmp_chk(struct __jmp_buf_tag *env, int value); // *env
int __printf_chk(int flag, const char *format, ...); // printf
int __fprintf_chk(FILE *stream, int flag, const char *format, ...); // printf
int __dprintf_chk(int fd, int flag, const char *format, ...); // printf
int __asprintf_chk(char **result, int flag, const char *format, ...); // printf *result
int __obstack_printf_chk(struct obstack *stack, int flag, const char *format, ...); // printf *stack
void __syslog_chk(int priority, int flag, const char *format, ...); // printf
int __vprintf_chk(int flag, const char *format, va_list args);
int __vfprintf_chk(FILE *stream, int flag, const char *format, va_list args);
int __vdprintf_chk(int fd, int flag, const char *format, va_list args);
int __vasprintf_chk(char **result, int flag, const char *format, va_list args); // *result
int __obstack_vprintf_chk(struct obstack *stack, int flag, const char *format, va_list args); // *stack
void __vsyslog_chk(int priority, int flag, const char *format, va_list args);
int __wprintf_chk(int flag, const wchar_t *format, ...);
int __fwprintf_chk(FILE *stream, int flag, const wchar_t *format, ...);
int __swprintf_chk(wchar_t *buf, size_t size, int flag, size_t capacity, const wchar_t *format, ...);
int __vwprintf_chk(int flag, const wchar_t *format, va_list args);
int __vfwprintf_chk(FILE *stream, int flag, const wchar_t *format, va_list args);
int __vswprintf_chk(wchar_t *buf, size_t size, int flag, size_t capacity, const wchar_t *format, va_list args);
char *__fgets_chk(char *buf, size_t capacity, int size, FILE *stream); // buf[size]
char *__fgets_unlocked_chk(char *buf, size_t capacity, int size, FILE *stream); // buf[size]
wchar_t *__fgetws_chk(wchar_t *buf, size_t capacity, int size, FILE *stream);
size_t __fread_chk(void *buf, size_t capacity, size_t size, size_t count, FILE *stream); // buf[count*size]
size_t __fread_unlocked_chk(void *buf, size_t capacity, size_t size, size_t count,
  FILE *stream); // buf[count*size]
ssize_t __recv_chk(int fd, void *buf, size_t size, size_t capacity, int flags); // buf[size]
ssize_t __recvfrom_chk(int fd, void *buf, size_t size, size_t capacity, int flags, struct sockaddr *address,
  socklen_t *length); // buf[size] *length
`;

/** The 32-bit library's functions for programs built with a 64-bit `time_t`. */
export const TIME_64 = `
struct timespec64 { int64_t tv_sec, tv_nsec; };
struct timeval64 { int64_t tv_sec, tv_usec; };
int64_t __time64(int64_t *now); // *now
double __difftime64(int64_t end, int64_t start);
int64_t __mktime64(struct tm *tm); // *tm
int64_t __timegm64(struct tm *tm); // *tm
char *__ctime64(const int64_t *when); // *when
struct tm *__gmtime64(const int64_t *when); // *when
struct tm *__localtime64(const int64_t *when); // *when
struct tm *__gmtime64_r(const int64_t *when, struct tm *tm); // *when *tm
struct tm *__localtime64_r(const int64_t *when, struct tm *tm); // *when *tm
int __clock_gettime64(clockid_t clock, struct timespec64 *now); // *now
int __gettimeofday64(struct timeval64 *now, void *zone); // *now
int __nanosleep64(const struct timespec64 *duration, struct timespec64 *remaining); // *duration *remaining
int __futimens64(int fd, const struct timespec64 times[2]);
int __utimensat64(int dirfd, const char *path, const struct timespec64 times[2], int flags);
int __select64(int count, fd_set *readable, fd_set *writable, fd_set *exceptional,
  struct timeval64 *timeout); // *timeout
int __stat64_time64(const char *path, struct stat_time64 *st);
int __fstat64_time64(int fd, struct stat_time64 *st);
int __lstat64_time64(const char *path, struct stat_time64 *st);
int __fstatat64_time64(int dirfd, const char *path, struct stat_time64 *st, int flags);
int __fcntl_time64(int fd, int command, ...); // optional=1
int __ioctl_time64(int fd, unsigned long request, ...); // optional=1
`;
