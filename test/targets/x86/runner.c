/* Runs one instruction for each record on standard input, and writes the record back with the state after it. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

/* state.ts has the same layout. */
struct record {
  uint8_t code[32];
  uint64_t general[16];
  uint64_t flags;
  uint32_t jumped, signal;
  uint8_t x87[112];
  uint8_t vectors[32][64];
  uint64_t masks[8];
  uint8_t data[512];
} state;

#define CODE ((uint8_t *)0x20000000)
#define JUMP_TARGET (CODE + 64)
#define DATA ((uint8_t *)0x20001000)

#ifdef __x86_64__
#define GENERALS "rax,rcx,rdx,rbx,rsp,rbp,rsi,rdi,r8,r9,r10,r11,r12,r13,r14,r15"
#define VECTORS "0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15"
#define WIDE_VECTORS VECTORS ",16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
#else
#define GENERALS "eax,ecx,edx,ebx,esp,ebp,esi,edi"
#define VECTORS "0,1,2,3,4,5,6,7"
#define WIDE_VECTORS VECTORS
#endif
#define EACH_GENERAL(line) ".set at,32; .irp r," GENERALS "\n" line "; .set at,at+8; .endr\n"
#define EACH_VECTOR(line) ".irp n," VECTORS "\n" line "; .endr\n"

#define EACH_WIDE(line) ".irp n," WIDE_VECTORS "\n" line "; .endr\n"
#define EACH_MASK(line) ".irp n,0,1,2,3,4,5,6,7\n" line "; .endr\n"
#define IF_WIDE(lines) "cmpb $0,is_wide; je 1f\n" lines "1:\n"

char is_wide;
void run(void), fell_through(void), jumped(void);
uint64_t saved[20];

__asm__(".text\n"
        "run:\n"
        EACH_GENERAL("mov %\\r,saved+at")
        EACH_VECTOR("vmovdqu state+288+64*\\n,%ymm\\n")
        IF_WIDE(EACH_WIDE("vmovdqu64 state+288+64*\\n,%zmm\\n") EACH_MASK("kmovq state+2336+8*\\n,%k\\n"))
        "frstor state+176; push state+160; popf\n"
        EACH_GENERAL("mov state+at,%\\r")
        "jmp *saved\n"
        "jumped: movl $1,state+168\n"
        "fell_through:\n"
        EACH_GENERAL("mov %\\r,state+at; mov saved+at,%\\r")
        "pushf; pop state+160; cld; fnsave state+176\n"
        EACH_VECTOR("vmovdqu %ymm\\n,state+288+64*\\n")
        IF_WIDE(EACH_WIDE("vmovdqu64 %zmm\\n,state+288+64*\\n") EACH_MASK("kmovq %k\\n,state+2336+8*\\n"))
        "vzeroupper; ret\n");

static sigjmp_buf recovery;

static void on_fault(int number) {
  state.signal = number;
  siglongjmp(recovery, 1);
}

static void place_jump(uint8_t *at, void (*target)(void)) {
  int32_t distance = (uint8_t *)target - (at + 5);
  at[0] = 0xe9;
  memcpy(at + 1, &distance, 4);
}

int main(void) {
  static uint8_t signal_stack[1 << 17];
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
  struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_ONSTACK | SA_NODEFER};
  for (const int *number = (int[]){SIGILL, SIGSEGV, SIGBUS, SIGFPE, 0}; *number; number++)
    sigaction(*number, &action, NULL);
  if (mmap(CODE, 8192, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != CODE)
    return 1;
  is_wide = __builtin_cpu_supports("avx512bw") != 0;
  saved[0] = (uintptr_t)CODE;
  place_jump(JUMP_TARGET, jumped);

  while (fread(&state, sizeof state, 1, stdin) == 1) {
    int length = state.code[sizeof state.code - 1];
    memcpy(CODE, state.code, length);
    place_jump(CODE + length, fell_through);
    memcpy(DATA, state.data, sizeof state.data);
    if (sigsetjmp(recovery, 0) == 0)
      run();
    memcpy(state.data, DATA, sizeof state.data);
    fwrite(&state, sizeof state, 1, stdout);
  }
  return 0;
}
