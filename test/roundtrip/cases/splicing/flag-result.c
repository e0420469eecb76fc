/* The helper skips the low zero bits, and answers in the carry flag and in ecx. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: push %rbx; mov %edi, %ebx; call skip; jc 1f\n"
        "  lea (%rbx,%rcx,8), %ebx\n"
        "1: mov %ebx, %eax; pop %rbx; ret\n"
        "skip: xor %ecx, %ecx; test %edi, %edi; jz 3f\n"
        "2: inc %ecx; shr %edi; jnc 2b\n"
        "  clc; ret\n"
        "3: stc; ret\n");
