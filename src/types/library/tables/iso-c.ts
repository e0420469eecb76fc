/** The ISO C library, other than its mathematics. */
export const ISO_C = `
typedef struct div_t div_t;
typedef struct ldiv_t ldiv_t;
typedef struct lldiv_t lldiv_t;
typedef struct imaxdiv_t imaxdiv_t;
struct div_t { int quot, rem; };
struct ldiv_t { long quot, rem; };
struct lldiv_t { long long quot, rem; };
struct imaxdiv_t { intmax_t quot, rem; };
struct timespec { time_t tv_sec; long tv_nsec; };
typedef intptr_t ssize_t;
typedef void (*sighandler_t)(int);

void *memchr(const void *s, int c, size_t n); // s[n]
int memcmp(const void *s1, const void *s2, size_t n); // s1[n] s2[n]
void *memcpy(void *dest, const void *src, size_t n); // dest[n] src[n]
void *memccpy(void *dest, const void *src, int c, size_t n); // dest[n] src[n]
void *memmove(void *dest, const void *src, size_t n); // dest[n] src[n]
void *memset(void *s, int c, size_t n); // s[n]
void *memset_explicit(void *s, int c, size_t n); // s[n]
char *strcat(char *dest, const char *src);
char *strchr(const char *s, int c);
int strcmp(const char *s1, const char *s2);
int strcoll(const char *s1, const char *s2);
char *strcpy(char *dest, const char *src);
size_t strcspn(const char *s, const char *reject);
char *strdup(const char *s);
char *strerror(int errnum);
size_t strlen(const char *s);
char *strncat(char *dest, const char *src, size_t n); // src[<n]
int strncmp(const char *s1, const char *s2, size_t n); // s1[<n] s2[<n]
char *strncpy(char *dest, const char *src, size_t n); // dest[n] src[<n]
char *strndup(const char *s, size_t n); // s[<n]
size_t strnlen(const char *s, size_t n); // s[<n]
char *strpbrk(const char *s, const char *accept);
char *strrchr(const char *s, int c);
size_t strspn(const char *s, const char *accept);
char *strstr(const char *haystack, const char *needle);
char *strtok(char *s, const char *delimiters);
size_t strxfrm(char *dest, const char *src, size_t n); // dest[n]

_Noreturn void abort(void);
_Noreturn void exit(int status);
_Noreturn void _Exit(int status);
_Noreturn void _exit(int status);
_Noreturn void quick_exit(int status);
int atexit(void (*function)(void));
int at_quick_exit(void (*function)(void));
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *ptr, size_t size);
void *aligned_alloc(size_t alignment, size_t size);
void free(void *ptr);
void free_sized(void *ptr, size_t size);
void free_aligned_sized(void *ptr, size_t alignment, size_t size);
int abs(int n);
long labs(long n);
long long llabs(long long n);
intmax_t imaxabs(intmax_t n);
div_t div(int numerator, int denominator);
ldiv_t ldiv(long numerator, long denominator);
lldiv_t lldiv(long long numerator, long long denominator);
imaxdiv_t imaxdiv(intmax_t numerator, intmax_t denominator);
double atof(const char *s);
int atoi(const char *s);
long atol(const char *s);
long long atoll(const char *s);
double strtod(const char *s, char **end); // *end
float strtof(const char *s, char **end); // *end
long double strtold(const char *s, char **end); // *end
long strtol(const char *s, char **end, int base); // *end
long long strtoll(const char *s, char **end, int base); // *end
unsigned long strtoul(const char *s, char **end, int base); // *end
unsigned long long strtoull(const char *s, char **end, int base); // *end
intmax_t strtoimax(const char *s, char **end, int base); // *end
uintmax_t strtoumax(const char *s, char **end, int base); // *end
int strfromd(char *buf, size_t size, const char *format, double value); // buf[size]
int strfromf(char *buf, size_t size, const char *format, float value); // buf[size]
int strfroml(char *buf, size_t size, const char *format, long double value); // buf[size]
void *bsearch(const void *key, const void *base, size_t count, size_t size,
  int (*compare)(const void *, const void *)); // base[count*size]
void qsort(void *base, size_t count, size_t size,
  int (*compare)(const void *, const void *)); // base[count*size]
char *getenv(const char *name);
int system(const char *command);
int rand(void);
void srand(unsigned seed);

int isalnum(int c);
int isalpha(int c);
int isblank(int c);
int iscntrl(int c);
int isdigit(int c);
int isgraph(int c);
int islower(int c);
int isprint(int c);
int ispunct(int c);
int isspace(int c);
int isupper(int c);
int isxdigit(int c);
int tolower(int c);
int toupper(int c);

FILE *fopen(const char *path, const char *mode);
FILE *freopen(const char *path, const char *mode, FILE *stream);
FILE *tmpfile(void);
char *tmpnam(char *buf);
int fclose(FILE *stream);
int fflush(FILE *stream);
void clearerr(FILE *stream);
int feof(FILE *stream);
int ferror(FILE *stream);
int fgetc(FILE *stream);
int getc(FILE *stream);
int getchar(void);
int ungetc(int c, FILE *stream);
char *fgets(char *buf, int size, FILE *stream); // buf[size]
char *gets(char *buf);
int fputc(int c, FILE *stream);
int putc(int c, FILE *stream);
int putchar(int c);
int fputs(const char *s, FILE *stream);
int puts(const char *s);
size_t fread(void *buf, size_t size, size_t count, FILE *stream); // buf[count*size]
size_t fwrite(const void *buf, size_t size, size_t count, FILE *stream); // buf[count*size]
int fgetpos(FILE *stream, fpos_t *position); // *position
int fsetpos(FILE *stream, const fpos_t *position); // *position
int fseek(FILE *stream, long offset, int whence);
long ftell(FILE *stream);
void rewind(FILE *stream);
void setbuf(FILE *stream, char *buf);
int setvbuf(FILE *stream, char *buf, int mode, size_t size); // buf[size]
void perror(const char *message);
int remove(const char *path);
int rename(const char *old_path, const char *new_path);
int printf(const char *format, ...); // printf
int fprintf(FILE *stream, const char *format, ...); // printf
int sprintf(char *buf, const char *format, ...); // printf
int snprintf(char *buf, size_t size, const char *format, ...); // printf buf[size]
int vprintf(const char *format, va_list args);
int vfprintf(FILE *stream, const char *format, va_list args);
int vsprintf(char *buf, const char *format, va_list args);
int vsnprintf(char *buf, size_t size, const char *format, va_list args); // buf[size]
int scanf(const char *format, ...); // scanf
int fscanf(FILE *stream, const char *format, ...); // scanf
int sscanf(const char *s, const char *format, ...); // scanf
int vscanf(const char *format, va_list args);
int vfscanf(FILE *stream, const char *format, va_list args);
int vsscanf(const char *s, const char *format, va_list args);

char *asctime(const struct tm *tm); // *tm
clock_t clock(void);
char *ctime(const time_t *when); // *when
double difftime(time_t end, time_t start);
struct tm *gmtime(const time_t *when); // *when
struct tm *localtime(const time_t *when); // *when
time_t mktime(struct tm *tm); // *tm
size_t strftime(char *buf, size_t size, const char *format, const struct tm *tm); // buf[size] *tm
time_t time(time_t *now); // *now
int timespec_get(struct timespec *now, int base); // *now
int timespec_getres(struct timespec *resolution, int base); // *resolution
char *setlocale(int category, const char *locale);
struct lconv *localeconv(void);
int raise(int sig);
sighandler_t signal(int sig, sighandler_t handler);
int setjmp(struct __jmp_buf_tag *env); // returns-twice *env
int _setjmp(struct __jmp_buf_tag *env); // returns-twice *env
_Noreturn void longjmp(struct __jmp_buf_tag *env, int value); // *env

int feclearexcept(int exceptions);
int feraiseexcept(int exceptions);
int fetestexcept(int exceptions);
int fegetexceptflag(void *flags, int exceptions);
int fesetexceptflag(const void *flags, int exceptions);
int fegetround(void);
int fesetround(int mode);
int fegetenv(void *env);
int feholdexcept(void *env);
int fesetenv(const void *env);
int feupdateenv(const void *env);

int mblen(const char *s, size_t n); // s[<n]
int mbtowc(wchar_t *wc, const char *s, size_t n); // *wc s[<n]
int wctomb(char *buf, wchar_t wc);
size_t mbstowcs(wchar_t *dest, const char *src, size_t n);
size_t wcstombs(char *dest, const wchar_t *src, size_t n); // dest[n]
wint_t btowc(int c);
int wctob(wint_t wc);
int mbsinit(const mbstate_t *state); // *state
size_t mbrlen(const char *s, size_t n, mbstate_t *state); // s[<n] *state
size_t mbrtowc(wchar_t *wc, const char *s, size_t n, mbstate_t *state); // *wc s[<n] *state
size_t mbrtoc16(uint16_t *c16, const char *s, size_t n, mbstate_t *state); // *c16 s[<n] *state
size_t mbrtoc32(uint32_t *c32, const char *s, size_t n, mbstate_t *state); // *c32 s[<n] *state
size_t wcrtomb(char *buf, wchar_t wc, mbstate_t *state); // *state
size_t c16rtomb(char *buf, uint16_t c16, mbstate_t *state); // *state
size_t c32rtomb(char *buf, uint32_t c32, mbstate_t *state); // *state
size_t mbsrtowcs(wchar_t *dest, const char **src, size_t n, mbstate_t *state); // *src *state
size_t wcsrtombs(char *dest, const wchar_t **src, size_t n, mbstate_t *state); // dest[n] *src *state
wchar_t *wcscat(wchar_t *dest, const wchar_t *src);
wchar_t *wcschr(const wchar_t *s, wchar_t wc);
int wcscmp(const wchar_t *s1, const wchar_t *s2);
int wcscoll(const wchar_t *s1, const wchar_t *s2);
wchar_t *wcscpy(wchar_t *dest, const wchar_t *src);
size_t wcscspn(const wchar_t *s, const wchar_t *reject);
wchar_t *wcsdup(const wchar_t *s);
size_t wcsftime(wchar_t *buf, size_t size, const wchar_t *format, const struct tm *tm); // *tm
size_t wcslen(const wchar_t *s);
wchar_t *wcsncat(wchar_t *dest, const wchar_t *src, size_t n);
int wcsncmp(const wchar_t *s1, const wchar_t *s2, size_t n);
wchar_t *wcsncpy(wchar_t *dest, const wchar_t *src, size_t n);
size_t wcsnlen(const wchar_t *s, size_t n);
wchar_t *wcspbrk(const wchar_t *s, const wchar_t *accept);
wchar_t *wcsrchr(const wchar_t *s, wchar_t wc);
size_t wcsspn(const wchar_t *s, const wchar_t *accept);
wchar_t *wcsstr(const wchar_t *haystack, const wchar_t *needle);
wchar_t *wcstok(wchar_t *s, const wchar_t *delimiters, wchar_t **rest); // *rest
size_t wcsxfrm(wchar_t *dest, const wchar_t *src, size_t n);
double wcstod(const wchar_t *s, wchar_t **end); // *end
float wcstof(const wchar_t *s, wchar_t **end); // *end
long double wcstold(const wchar_t *s, wchar_t **end); // *end
long wcstol(const wchar_t *s, wchar_t **end, int base); // *end
long long wcstoll(const wchar_t *s, wchar_t **end, int base); // *end
unsigned long wcstoul(const wchar_t *s, wchar_t **end, int base); // *end
unsigned long long wcstoull(const wchar_t *s, wchar_t **end, int base); // *end
intmax_t wcstoimax(const wchar_t *s, wchar_t **end, int base); // *end
uintmax_t wcstoumax(const wchar_t *s, wchar_t **end, int base); // *end
wchar_t *wmemchr(const wchar_t *s, wchar_t wc, size_t n);
int wmemcmp(const wchar_t *s1, const wchar_t *s2, size_t n);
wchar_t *wmemcpy(wchar_t *dest, const wchar_t *src, size_t n);
wchar_t *wmemmove(wchar_t *dest, const wchar_t *src, size_t n);
wchar_t *wmemset(wchar_t *s, wchar_t wc, size_t n);
wint_t fgetwc(FILE *stream);
wint_t getwc(FILE *stream);
wint_t getwchar(void);
wint_t ungetwc(wint_t wc, FILE *stream);
wchar_t *fgetws(wchar_t *buf, int size, FILE *stream);
wint_t fputwc(wchar_t wc, FILE *stream);
wint_t putwc(wchar_t wc, FILE *stream);
wint_t putwchar(wchar_t wc);
int fputws(const wchar_t *s, FILE *stream);
int fwide(FILE *stream, int mode);
int wprintf(const wchar_t *format, ...);
int fwprintf(FILE *stream, const wchar_t *format, ...);
int swprintf(wchar_t *buf, size_t size, const wchar_t *format, ...);
int vwprintf(const wchar_t *format, va_list args);
int vfwprintf(FILE *stream, const wchar_t *format, va_list args);
int vswprintf(wchar_t *buf, size_t size, const wchar_t *format, va_list args);
int wscanf(const wchar_t *format, ...);
int fwscanf(FILE *stream, const wchar_t *format, ...);
int swscanf(const wchar_t *s, const wchar_t *format, ...);
int vwscanf(const wchar_t *format, va_list args);
int vfwscanf(FILE *stream, const wchar_t *format, va_list args);
int vswscanf(const wchar_t *s, const wchar_t *format, va_list args);
int iswalnum(wint_t wc);
int iswalpha(wint_t wc);
int iswblank(wint_t wc);
int iswcntrl(wint_t wc);
int iswdigit(wint_t wc);
int iswgraph(wint_t wc);
int iswlower(wint_t wc);
int iswprint(wint_t wc);
int iswpunct(wint_t wc);
int iswspace(wint_t wc);
int iswupper(wint_t wc);
int iswxdigit(wint_t wc);
int iswctype(wint_t wc, wctype_t property);
wctype_t wctype(const char *name);
wint_t towlower(wint_t wc);
wint_t towupper(wint_t wc);
wint_t towctrans(wint_t wc, wctrans_t mapping);
wctrans_t wctrans(const char *name);
`;
