/* The call only pushes the address of the table. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: call 1f; .ascii \"0123456789abcdef\"\n"
        "1: pop %rdx; and $15, %edi; movzbl (%rdx,%rdi), %eax; ret\n"
        ".size func0, . - func0\n");
