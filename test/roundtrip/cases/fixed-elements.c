static int first = 3, second = 40;
static int pointed(int n) {
    int *cells[4];
    cells[2] = &second;
    for (int i = 0; i < 4; i++) cells[i] = &first;
    if (n == 7) cells[2] = &second;
    *cells[2] += n;
    return first * 100 + second;
}
static int overwritten(int n) {
    int row[8];
    row[2] = 1;
    for (int i = 0; i < n; i++) row[i] = i * n;
    return row[2];
}
static int tallied(int n) {
    int tally[3] = {0, 0, 0};
    for (int rest = n; rest; rest--) {
        if (rest & 1) tally[1]++;
        else tally[2] += rest;
    }
    return tally[n % 3];
}
int func0(int n) { return pointed(n) + 1000 * overwritten(n) + 100000 * tallied(n); }
