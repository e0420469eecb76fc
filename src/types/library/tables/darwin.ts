/** The types of 64-bit macOS and iOS, and the functions that only they have. */
export const DARWIN = `
typedef unsigned short mode_t;
typedef int dev_t;
typedef uint64_t ino_t;
typedef int64_t off_t;
typedef int suseconds_t;
typedef unsigned long clock_t;
typedef uint64_t rlim_t;
typedef unsigned nfds_t;
typedef unsigned long speed_t;
typedef unsigned long tcflag_t;
typedef int64_t regoff_t;
typedef int64_t fpos_t;
typedef int wint_t;
typedef unsigned wctype_t;
typedef int wctrans_t;
typedef unsigned sigset_t;
typedef unsigned long pthread_key_t;
typedef struct _opaque_pthread_t *pthread_t;
typedef struct _opaque_pthread_once_t pthread_once_t;
typedef struct __sFILE FILE;
typedef struct DIR DIR;
typedef struct _xlocale *locale_t;
typedef struct regex_t regex_t;
typedef union mbstate_t mbstate_t;
union mbstate_t { char __mbstate8[128]; long long _mbstateL; };
struct stat { dev_t st_dev; mode_t st_mode; unsigned short st_nlink; ino_t st_ino; uid_t st_uid; gid_t st_gid;
  dev_t st_rdev; struct timespec st_atimespec, st_mtimespec, st_ctimespec, st_birthtimespec; off_t st_size;
  int64_t st_blocks; int st_blksize; uint32_t st_flags, st_gen; int st_lspare; int64_t st_qspare[2]; };
struct dirent { ino_t d_ino; uint64_t d_seekoff; uint16_t d_reclen, d_namlen; uint8_t d_type; char d_name[1024]; };
struct passwd { char *pw_name, *pw_passwd; uid_t pw_uid; gid_t pw_gid; time_t pw_change;
  char *pw_class, *pw_gecos, *pw_dir, *pw_shell; time_t pw_expire; };
struct sigaction { sighandler_t sa_handler; sigset_t sa_mask; int sa_flags; };
struct termios { tcflag_t c_iflag, c_oflag, c_cflag, c_lflag; unsigned char c_cc[20]; speed_t c_ispeed, c_ospeed; };
struct utsname { char sysname[256], nodename[256], release[256], version[256], machine[256]; };
struct sockaddr { uint8_t sa_len, sa_family; char sa_data[14]; };
struct addrinfo { int ai_flags, ai_family, ai_socktype, ai_protocol; socklen_t ai_addrlen; char *ai_canonname;
  struct sockaddr *ai_addr; struct addrinfo *ai_next; };

FILE *__stdinp;
FILE *__stdoutp;
FILE *__stderrp;
int __mb_cur_max;
int optreset;

int *__error(void);
void __chkstk_darwin(void);
void ___chkstk_darwin(void);
_Noreturn void __assert_rtn(const char *function, const char *file, int line, const char *assertion);
int __maskrune(int c, unsigned long mask);
int __tolower(int c);
int __toupper(int c);
int ___mb_cur_max(void);
int __srget(FILE *stream);
int __swbuf(int c, FILE *stream);
void __bzero(void *s, size_t n); // s[n]
double __exp10(double x);
float __exp10f(float x);
int __darwin_check_fd_set_overflow(int fd, const void *set, int is_unlimited);
void memset_pattern4(void *s, const void *pattern, size_t n); // s[n]
void memset_pattern8(void *s, const void *pattern, size_t n); // s[n]
void memset_pattern16(void *s, const void *pattern, size_t n); // s[n]
void *reallocf(void *ptr, size_t size);
size_t malloc_size(const void *ptr);
void qsort_r(void *base, size_t count, size_t size, void *arg,
  int (*compare)(void *, const void *, const void *)); // base[count*size]
char *strnstr(const char *haystack, const char *needle, size_t n); // haystack[n]
long long strtonum(const char *s, long long least, long long most, const char **problem); // *problem
int fpurge(FILE *stream);
char *fgetln(FILE *stream, size_t *length); // *length
_Noreturn void errc(int status, int errnum, const char *format, ...); // printf
void warnc(int errnum, const char *format, ...); // printf
const char *getprogname(void);
void setprogname(const char *name);
int issetugid(void);
char ***_NSGetEnviron(void);
char ***_NSGetArgv(void);
int *_NSGetArgc(void);
int _NSGetExecutablePath(char *buf, uint32_t *size); // *size
uint64_t mach_absolute_time(void);
int sysctl(int *name, unsigned count, void *old_value, size_t *old_size, void *value, size_t size); // *old_size
int sysctlbyname(const char *name, void *old_value, size_t *old_size, void *value, size_t size); // *old_size
int kqueue(void);
int kevent(int queue, const struct kevent *changes, int change_count, struct kevent *events, int event_count,
  const struct timespec *timeout); // *timeout
int pthread_setname_np(const char *name);
void _tlv_atexit(void (*function)(void *), void *arg);
void dispatch_once_f(intptr_t *once, void *arg, void (*function)(void *)); // *once
`;
