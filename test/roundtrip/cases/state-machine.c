static int twice(int x) { return x * 2; }
static int negated(int x) { return -x; }
int func0(const char *text) {
    int state = 0, sum = 0;
    unsigned char mode = 0;
    int (*finish)(int) = twice;
    for (int going = 1; going;) {
        switch (state) {
        case 0: sum += 3; state = *text++ - '0'; break;
        case 1: sum *= 5; mode = 1; state = *text++ - '0'; break;
        case 2: sum -= 7; mode = 4; state = 4; break;
        case 3: sum ^= 9; finish = negated; state = *text++ - '0'; break;
        case 4: sum += 11; mode++; state = *text++ - '0'; break;
        case 5: sum /= 3; mode = 2; state = 0; break;
        default: going = 0;
        }
    }
    switch (mode) {
    case 1: sum += *text; break;
    case 2: sum *= text[-1]; break;
    case 3: sum -= 100; break;
    case 4: sum <<= 2; break;
    case 5: sum %= 17; break;
    }
    return finish(sum);
}
