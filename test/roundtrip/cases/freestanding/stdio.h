int printf(const char *, ...);
int puts(const char *);
int putchar(int);
