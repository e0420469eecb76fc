/* What checks.c needs of another file, of a C library and of a dynamic linker. The test fills in `settings`. */
typedef __INTPTR_TYPE__ word;

int other_value = 31, other_array[] = {41, 42, 43};
__thread int other_thread_value = 51;
int other_function(int x) { return x + 100; }
int check(void);

volatile struct { char *thread_pointer, *thread_block_base; } settings = {(char *)1};

void *__tls_get_addr(word *entry) { return settings.thread_block_base + entry[1]; }

static inline word call_system(word number, word first, word second) {
#if __x86_64__
  __asm__ volatile("syscall" : "+a"(number) : "D"(first), "S"(second) : "rcx", "r11", "memory");
#elif __i386__
  __asm__ volatile("int $0x80" : "+a"(number) : "b"(first), "c"(second) : "memory");
#elif __aarch64__
  __asm__ volatile("mov x8, %0\n mov x0, %1\n svc 0" ::"r"(number), "r"(first) : "x0", "x8", "memory");
#elif __arm__
  __asm__ volatile("mov r0, %1; push {r7}; mov r7, %0; svc 0; pop {r7}" ::"r"(number), "r"(first) : "r0", "memory");
#elif __riscv
  __asm__ volatile("mv a7, %0; mv a0, %1; ecall" ::"r"(number), "r"(first) : "a0", "a7", "memory");
#elif __mips__
  __asm__ volatile("move $2, %0; move $4, %1; syscall" ::"r"(number), "r"(first) : "$2", "$3", "$4", "$7", "memory");
#elif __powerpc__
  __asm__ volatile("mr 0, %0; mr 3, %1; sc" ::"r"(number), "r"(first) : "r0", "r3", "cr0", "memory");
#endif
  return number;
}

/* `descriptor` is copied over the import __tlsdesc_return. Code for other systems runs on Linux all the same. */
#if __APPLE__ && __x86_64__
#define EXIT 60
#define SET_THREAD_POINTER(p)
__asm__(".text; .globl __tlv_bootstrap; __tlv_bootstrap: mov 16(%rdi), %rax; add _settings+8(%rip), %rax; ret");
#elif __APPLE__
#define EXIT 93
#define SET_THREAD_POINTER(p)
__asm__(".text\n .globl __tlv_bootstrap\n __tlv_bootstrap: adrp x16, _settings@PAGE\n add x16, x16, _settings@PAGEOFF\n"
        "ldr x16, [x16, 8]\n ldr x0, [x0, 16]\n add x0, x0, x16\n ret");
#elif _WIN32 && __x86_64__
#define EXIT 60
#define SET_THREAD_POINTER(p) call_system(158, 0x1001, (word)(p))
#elif _WIN32 && __aarch64__
#define EXIT 93
#define SET_THREAD_POINTER(p) __asm__ volatile("mov x18, %0" ::"r"(p))
#elif __x86_64__
#define EXIT 60
#define SET_THREAD_POINTER(p) call_system(158, 0x1002, (word)(*(char **)(p) = (p)))
__asm__(".pushsection .text; descriptor: mov 8(%rax), %rax; ret; .popsection");
#elif __i386__
#define EXIT 1
#define SET_THREAD_POINTER(p) \
  word area[] = {-1, (word)(*(char **)(p) = (p)), 0xfffff, 0x51}; \
  call_system(243, (word)area, 0); \
  __asm__ volatile("mov %0, %%gs; mov %0, %%fs" ::"r"(area[0] * 8 + 3))
#if __ELF__
__asm__(".pushsection .text; descriptor: mov 4(%eax), %eax; ret; .popsection");
__attribute__((regparm(1))) void *___tls_get_addr(word *entry) { return settings.thread_block_base + entry[1]; }
#endif
#elif __aarch64__
#define EXIT 93
#define SET_THREAD_POINTER(p) __asm__ volatile("msr tpidr_el0, %0" ::"r"(p))
__asm__(".pushsection .text; descriptor: ldr x0, [x0, 8]; ret; .popsection");
#elif __arm__
#define EXIT 1
#define SET_THREAD_POINTER(p) call_system(0xf0005, (word)(p), 0)
#elif __riscv
#define EXIT 93
#define SET_THREAD_POINTER(p) __asm__ volatile("mv tp, %0" ::"r"(p))
#elif __mips__
#define EXIT 4001
#define SET_THREAD_POINTER(p) call_system(4283, (word)(p), 0)
#elif __powerpc__
#define EXIT 1
#define SET_THREAD_POINTER(p) __asm__ volatile("mr 2, %0" ::"r"(p))
#endif

#if _WIN32
int _fltused;
#endif

void run(void) {
  SET_THREAD_POINTER(settings.thread_pointer);
  call_system(EXIT, 128 | check(), 0);
}

#if __mips__
/* Position-independent functions find the global pointer from their own address in $25. Others expect it set. */
__asm__(".pushsection .text; .globl start; .type start, @function; .set push; .set noreorder; start: bal 1f; nop;"
        "1: lw $25, 16($31); addu $25, $31; jr $25; lw $28, 20($31);"
        ".word run - 1b; first_global_pointer: .word 0; .set pop; .popsection");
#else
void start(void) { run(); }
#endif
