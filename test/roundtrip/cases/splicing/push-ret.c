/* The first return is a jump. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: lea 1f(%rip), %rcx; push %rcx; lea (%rdi,%rdi,2), %eax; ret\n"
        "  ud2\n"
        "1: xor $85, %eax; ret\n");
