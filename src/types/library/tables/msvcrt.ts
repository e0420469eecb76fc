/** Microsoft's C runtimes, msvcrt and the UCRT, and what MinGW adds to them. */
export const MSVCRT = `
typedef long clock_t;
typedef long long fpos_t;
typedef unsigned short wint_t;
typedef unsigned short wctype_t;
typedef wchar_t wctrans_t;
typedef struct _iobuf FILE;
typedef struct _Mbstatet mbstate_t;
struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; };
struct _stat64 { unsigned st_dev; unsigned short st_ino, st_mode; short st_nlink, st_uid, st_gid;
  unsigned st_rdev; long long st_size, st_atime, st_mtime, st_ctime; };

char *_acmdln;
wchar_t *_wcmdln;
char **__initenv;
wchar_t **__winitenv;
char **_environ;
int __argc;
char **__argv;
int _commode;
int _fmode;
int __mb_cur_max;
uintptr_t __security_cookie;

int *_errno(void);
unsigned long *__doserrno(void);
FILE *__iob_func(void);
FILE *__acrt_iob_func(unsigned index);
int __getmainargs(int *argc, char ***argv, char ***envp, int expands, void *startup); // *argc *argv *envp
int __wgetmainargs(int *argc, wchar_t ***argv, wchar_t ***envp, int expands, void *startup); // *argc *argv *envp
int *__p___argc(void);
char ***__p___argv(void);
wchar_t ***__p___wargv(void);
char **__p__acmdln(void);
int *__p__commode(void);
int *__p__fmode(void);
char ***__p__environ(void);
char ***__p___initenv(void);
const unsigned short *__pctype_func(void);
unsigned ___lc_codepage_func(void);
int ___mb_cur_max_func(void);
void __set_app_type(int type);
void _set_app_type(int type);
void __setusermatherr(int (*handler)(void *));
int _set_fmode(int mode);
int _set_new_mode(int mode);
int _configthreadlocale(int mode);
int _configure_narrow_argv(int mode);
int _configure_wide_argv(int mode);
int _initialize_narrow_environment(void);
int _initialize_wide_environment(void);
char **_get_initial_narrow_environment(void);
wchar_t **_get_initial_wide_environment(void);
void *_set_invalid_parameter_handler(void *handler);
void _initterm(void (**first)(void), void (**last)(void));
int _initterm_e(int (**first)(void), int (**last)(void));
void *_onexit(int (*function)(void));
int _crt_atexit(void (*function)(void));
void _cexit(void);
void _c_exit(void);
void __main(void);
void _fpreset(void);
unsigned _controlfp(unsigned value, unsigned mask);
void _lock(int number);
void _unlock(int number);
void _lock_file(FILE *stream);
void _unlock_file(FILE *stream);
int _XcptFilter(unsigned long code, void *exception);
int __C_specific_handler(void *exception, void *frame, void *context, void *dispatcher);
void _assert(const char *assertion, const char *file, unsigned line);
void _wassert(const wchar_t *assertion, const wchar_t *file, unsigned line);
void _invalid_parameter_noinfo(void);
_Noreturn void _invalid_parameter_noinfo_noreturn(void);
_Noreturn void _invoke_watson(const wchar_t *expression, const wchar_t *function, const wchar_t *file,
  unsigned line, uintptr_t reserved);
_Noreturn void _amsg_exit(int code);
_Noreturn void __report_rangecheckfailure(void);
_Noreturn void __std_terminate(void);
_Noreturn void WINAPI _CxxThrowException(void *exception, void *type);
int _purecall(void);
int _setjmp(struct __jmp_buf_tag *env, ...); // returns-twice optional=1
int _setjmp3(struct __jmp_buf_tag *env, int count, ...); // returns-twice
int _setjmpex(struct __jmp_buf_tag *env, void *frame); // returns-twice
int __intrinsic_setjmp(struct __jmp_buf_tag *env, void *frame); // returns-twice
int __intrinsic_setjmpex(struct __jmp_buf_tag *env, void *frame); // returns-twice
uintptr_t _beginthread(void (*start)(void *), unsigned stack_size, void *arg);
uintptr_t _beginthreadex(void *security, unsigned stack_size, unsigned (WINAPI *start)(void *), void *arg,
  unsigned flags, unsigned *id); // *id
_Noreturn void _endthread(void);
_Noreturn void _endthreadex(unsigned status);

int __stdio_common_vfprintf(uint64_t options, FILE *stream, const char *format, void *locale, va_list args);
int __stdio_common_vfwprintf(uint64_t options, FILE *stream, const wchar_t *format, void *locale, va_list args);
int __stdio_common_vfscanf(uint64_t options, FILE *stream, const char *format, void *locale, va_list args);
int __stdio_common_vsprintf(uint64_t options, char *buf, size_t size, const char *format, void *locale,
  va_list args); // buf[size]
int __stdio_common_vsprintf_s(uint64_t options, char *buf, size_t size, const char *format, void *locale,
  va_list args); // buf[size]
int __stdio_common_vswprintf(uint64_t options, wchar_t *buf, size_t size, const wchar_t *format, void *locale,
  va_list args);
int __stdio_common_vsscanf(uint64_t options, const char *s, size_t size, const char *format, void *locale,
  va_list args);
int _snprintf(char *buf, size_t size, const char *format, ...); // printf buf[size]
int _vsnprintf(char *buf, size_t size, const char *format, va_list args); // buf[size]
int swprintf(wchar_t *buf, const wchar_t *format, ...);
int vswprintf(wchar_t *buf, const wchar_t *format, va_list args);
int _snwprintf(wchar_t *buf, size_t size, const wchar_t *format, ...);
int _vsnwprintf(wchar_t *buf, size_t size, const wchar_t *format, va_list args);
int _scprintf(const char *format, ...); // printf
int _vscprintf(const char *format, va_list args);
int sprintf_s(char *buf, size_t size, const char *format, ...); // printf buf[size]
int strcpy_s(char *dest, size_t size, const char *src); // dest[size]
int strcat_s(char *dest, size_t size, const char *src); // dest[size]
int strncpy_s(char *dest, size_t size, const char *src, size_t n); // dest[size]
int wcscpy_s(wchar_t *dest, size_t size, const wchar_t *src);
int wcscat_s(wchar_t *dest, size_t size, const wchar_t *src);
int memcpy_s(void *dest, size_t size, const void *src, size_t n); // dest[size] src[n]
int memmove_s(void *dest, size_t size, const void *src, size_t n); // dest[size] src[n]
int fopen_s(FILE **stream, const char *path, const char *mode); // *stream
int rand_s(unsigned *result); // *result
char *_strdup(const char *s);
wchar_t *_wcsdup(const wchar_t *s);
int _stricmp(const char *s1, const char *s2);
int _strnicmp(const char *s1, const char *s2, size_t n); // s1[<n] s2[<n]
int _wcsicmp(const wchar_t *s1, const wchar_t *s2);
int _wcsnicmp(const wchar_t *s1, const wchar_t *s2, size_t n);
int _memicmp(const void *s1, const void *s2, size_t n); // s1[n] s2[n]
char *_strlwr(char *s);
char *_strupr(char *s);
char *_strrev(char *s);
char *_itoa(int value, char *buf, int base);
char *_ltoa(long value, char *buf, int base);
char *_ultoa(unsigned long value, char *buf, int base);
char *_i64toa(long long value, char *buf, int base);
long long _atoi64(const char *s);
int _wtoi(const wchar_t *s);
long long _strtoi64(const char *s, char **end, int base); // *end
unsigned long long _strtoui64(const char *s, char **end, int base); // *end
int _isctype(int c, int mask);
int _isnan(double x);
int _finite(double x);
double _hypot(double x, double y);
void *_aligned_malloc(size_t size, size_t alignment);
void _aligned_free(void *ptr);
size_t _msize(void *ptr);
int _open(const char *path, int flags, ...); // optional=1
int _wopen(const wchar_t *path, int flags, ...); // optional=1
int _close(int fd);
int _read(int fd, void *buf, unsigned count); // buf[count]
int _write(int fd, const void *buf, unsigned count); // buf[count]
long _lseek(int fd, long offset, int whence);
long long _lseeki64(int fd, long long offset, int whence);
int _dup(int fd);
int _dup2(int old_fd, int new_fd);
int _pipe(int fds[2], unsigned size, int mode);
int _commit(int fd);
int _isatty(int fd);
int _setmode(int fd, int mode);
intptr_t _get_osfhandle(int fd);
int _open_osfhandle(intptr_t handle, int flags);
int _fileno(FILE *stream);
FILE *_fdopen(int fd, const char *mode);
FILE *_wfopen(const wchar_t *path, const wchar_t *mode);
FILE *_popen(const char *command, const char *mode);
int _pclose(FILE *stream);
int _fseeki64(FILE *stream, long long offset, int whence);
long long _ftelli64(FILE *stream);
int _filbuf(FILE *stream);
int _flsbuf(int c, FILE *stream);
int _stat64(const char *path, struct _stat64 *st); // *st
int _fstat64(int fd, struct _stat64 *st); // *st
int _access(const char *path, int mode);
int _chmod(const char *path, int mode);
int _unlink(const char *path);
int _mkdir(const char *path);
int _rmdir(const char *path);
int _chdir(const char *path);
char *_getcwd(char *buf, int size); // buf[size]
char *_fullpath(char *buf, const char *path, size_t size); // buf[size]
int _getpid(void);
int _putenv(const char *setting);
wchar_t *_wgetenv(const wchar_t *name);
int _getch(void);
int _kbhit(void);
void _tzset(void);
long _time32(long *now); // *now
long long _time64(long long *now); // *now
double _difftime64(long long end, long long start);
long long _mktime64(struct tm *tm); // *tm
char *_ctime64(const long long *when); // *when
struct tm *_gmtime64(const long long *when); // *when
struct tm *_localtime64(const long long *when); // *when
struct tm *_localtime32(const long *when); // *when
`;
