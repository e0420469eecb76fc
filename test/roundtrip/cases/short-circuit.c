int func0(int (*probe)(int), int *counter) {
    int score = 0;
    if (!probe(0) || (probe(1) && ++*counter > 2)) score += 1;
    if ((probe(2) ? probe(3) : (*counter)-- > 0) && !probe(4)) score += 2;
    else if (probe(5) || (score += 4, probe(6))) score += 8;
    int early = probe(7);
    *counter += 10;
    if (score > 2 && early) score += 16;
    for (int i = 0; i < 3 && (probe(i) || probe(i + 4)); i++) score += 32;
    return score;
}
