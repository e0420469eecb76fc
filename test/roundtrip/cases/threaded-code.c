static __attribute__((noinline)) long run(void **program, const char *source) {
    static void *const labels[] = {&&end, &&increment, &&twice};
    long total = 1;
    if (source) {
        while (*source) *program++ = labels[*source++ - '0'];
        return 0;
    }
    goto **program++;
increment:
    total += 3;
    goto **program++;
twice:
    total *= 2;
    goto **program++;
end:
    return total;
}
long func0(const char *source) {
    void *program[16];
    run(program, source);
    return run(program, 0);
}
