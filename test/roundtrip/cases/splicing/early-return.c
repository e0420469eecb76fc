/* The helper may return for its caller, or to it. */
__asm__(".text; .globl func0; .type func0, @function\n"
        "func0: mov $1, %eax; call check; mov $2, %eax; ret\n"
        "check: test %edi, %edi; js 1f; ret\n"
        "1: add $8, %rsp; ret\n");
