/* String instructions that are no memmove: downwards, in a direction chosen at run time, and overlapping. */

static void copy_words(void *to, const void *from, unsigned long count, int down) {
    __asm__ volatile("test %3,%3; jz 1f; std; 1: rep movsl; cld"
                     : "+D"(to), "+S"(from), "+c"(count) : "r"(down) : "memory", "cc");
}

/* The flag that the second fill sees is set only after the first. */
static void fill_both_ways(char *to, unsigned long count) {
    unsigned long rounds = 2, left, byte = 1;
    __asm__ volatile("1: mov %4,%1; rep stosb; std; inc %%eax; dec %2; jnz 1b; cld"
                     : "+D"(to), "=&c"(left), "+d"(rounds), "+a"(byte) : "S"(count) : "memory", "cc");
}

long func0(unsigned char *bytes, int distance) {
    copy_words(bytes + 40 + distance, bytes + 40, 5, distance & 1);
    void *to = bytes + 80 + distance, *from = bytes + 80;
    unsigned long count = 6;
    __asm__ volatile("rep movsw" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
    fill_both_ways((char *)bytes + 110, distance + 9);
    unsigned char local[24] = {1, 2, 3, distance};
    to = local + 4, from = local, count = 20;
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
    return local[distance + 12];
}
