int before[4] = {1, 2, 3, 4};
int table[6] = {1, 2, 3, 4, 5, 6};
int after[3] = {7, 8, 9};
int func0(int k) {
    int sum = 0;
    for (int *p = table; p < table + 6; p++) sum = sum * k + *p;
    for (int i = 5; i >= 0; i--) {
        sum = sum * k + table[i];
        if (sum == 77) break;
    }
    return sum + before[k & 3] + after[k & 1];
}
