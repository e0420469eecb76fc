/* Types and variables for the reader of debug information. */
typedef __builtin_va_list va_list;
typedef unsigned long length_t;
enum colour { RED = -1, GREEN = 200, BLUE };
struct opaque;

typedef struct node {
  struct node *next;
  const char *name;
  unsigned small : 3;
  int wide : 20;
  unsigned last : 17;
  union { short half; double whole; };
  enum colour colour;
  unsigned char grid[2][3];
  int (*visit)(struct node *, ...);
  struct opaque *hidden;
  long double precise;
  char tail[];
} node_t;

struct __attribute__((packed)) tight { char tag; int value; unsigned a : 5, b : 30; };

node_t root = {.small = 5, .wide = -2, .last = 0x10001};
struct tight tight = {.a = 1, .b = 0x20000001};
static length_t total = 1;
#ifdef __ELF__
__thread int first_in_thread = 1, second_in_thread = 2;
#endif

void keep(void *pointer) { __asm__ volatile("" ::"r"(pointer) : "memory"); }

length_t measure(const node_t *node, int depth, va_list more) {
  static int calls;
  char buffer[40];
  keep(buffer);
  keep(&calls);
  {
    int inner[3];
    keep(inner);
  }
  return total += depth + node->wide;
}

int main(void) { return 0; }
