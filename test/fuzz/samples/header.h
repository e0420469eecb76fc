/* Declarations of the functions in code.c, in most of the syntax that a header may have. */
#ifndef CODE_H
#define CODE_H
#define COUNT (2 * 3 + 1)
#pragma pack(push, 2)
enum kind { ZERO, ONE = 1 << 4, TWO = ONE | sizeof(long) };
typedef struct node {
  struct node *next;
  int weight : 20, : 0;
  union { short half[COUNT]; double whole; };
  int (*visit)(struct node *, ...);
  char tail[];
} node_t;
#pragma pack(pop)
struct __attribute__((aligned(8))) pair { unsigned char low[2][3]; size_t high; };
#if 0
it is skipped
#endif
extern volatile enum kind counter;
int total(const node_t *restrict list);
struct pair choose(enum kind kind, int value);
__attribute__((noreturn)) int __cdecl report(const void *, ...);
static inline int twice(int a) { return a * 2; }
#endif
