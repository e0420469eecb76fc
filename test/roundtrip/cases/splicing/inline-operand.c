/* The helper takes its operand from after each call, and returns past it. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: mov %edi, %eax; call scale; .long 7\n"
        "  add $3, %eax; call scale; .long -5\n"
        "  ret\n"
        "scale: pop %rcx; imul (%rcx), %eax; add $4, %rcx; jmp *%rcx\n");
