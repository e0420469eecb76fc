static int lows[6] = {4, -1, 9, 16, -25, 36};
static int highs[6] = {700, 800, 900, 1000, 1100, 1200};
static const short letter_score[6] = {1, 3, 3, 2, 1, 4};
static __attribute__((noinline)) int sum_back(const int *begin, const int *end) {
    int sum = 0;
    while (end != begin) sum = sum * 2 + *--end;
    return sum;
}
int func0(int year, int letter) {
    int result = 0;
    if (year >= 2000 && year < 2006) highs[year - 2000] += lows[2005 - year];
    if (letter >= 'a' && letter <= 'f') result = letter_score[letter - 'a'];
    for (int *p = lows; p < lows + 6; p++) *p += result - 1;
    const int *end = letter & 1 ? lows + 6 : highs + 6;
    result += end[-1 - (year & 3)];
    return result + sum_back(lows, lows + 6) - sum_back(highs + 2, highs + 6);
}
