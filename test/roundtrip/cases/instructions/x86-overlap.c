/* Code that jumps into the middle of an instruction, and hides a call to nowhere behind a test that never holds. */
__asm__(".text; .globl func0; .type func0,@function\n"
        "func0: movzbl (%rdi),%eax; testb $1,1(%rdi); jnz 1f\n"
        "  .byte 0xba\n" /* It makes the next four bytes the operand of a move. */
        "1: not %eax; inc %eax\n"
        "  mov %eax,%ecx; imul %ecx,%ecx; and $3,%ecx; cmp $2,%ecx; jne 2f\n"
        "  .byte 0xe8\n"
        "2: mov %al,2(%rdi); ret; ret\n"
        ".size func0,.-func0");
