/* The helper returns past a text of any length. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: call length; .asciz \"text\"\n"
        "  add %edi, %eax; ret\n"
        "length: pop %rcx; xor %eax, %eax\n"
        "1: inc %eax; inc %rcx; cmpb $0, -1(%rcx); jne 1b\n"
        "  jmp *%rcx\n");
