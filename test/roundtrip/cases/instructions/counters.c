/* Waits until each counter has moved. */
#if defined __aarch64__
#define READ(name) ({ unsigned long value; __asm__ volatile("isb; mrs %0, " name : "=r"(value)); value; })
#define FIRST READ("cntvct_el0")
#define SECOND (READ("cntvct_el0") / (READ("cntfrq_el0") >> 16))
#elif defined __riscv
#define READ(name) ({ unsigned long value; __asm__ volatile(name " %0" : "=r"(value)); value; })
#define FIRST READ("rdtime")
#define SECOND (READ("rdcycle") + READ("rdinstret"))
#elif defined __powerpc__
#define FIRST __builtin_ppc_get_timebase()
#define SECOND __builtin_ppc_mftb()
#else
#define FIRST __builtin_ia32_rdtsc()
#define SECOND ({ unsigned id; __builtin_ia32_rdtscp(&id) + (id >> 31); })
#endif

void func0(unsigned char *bytes) {
    unsigned long long first = FIRST, second = SECOND;
    while (FIRST == first || SECOND == second) continue;
    bytes[0] = FIRST != first;
}
