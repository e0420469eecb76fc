int func0(int *from, int *to, int *fee, unsigned char *flags) {
    int before = *from;
    *to += 10;
    int after = *from;
    *from = before - *fee;
    int charged = *fee;
    *flags ^= 0x21;
    *fee = 0;
    int seen = *to;
    *to = charged;
    *fee += 1;
    return before * 1000 + after * 100 + seen * 10 + charged - *from;
}
