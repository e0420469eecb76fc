int func0(const char *text, int quoted, int (*take)(int), void (*give)(int)) {
    int result = -1, plain = 0, inner = 0;
    if (!take(1)) goto out;
    if (!take(2)) goto release_first;
    if (quoted) goto inside;
outside:
    if (*text == 0) goto finished;
    plain += *text & 15;
    if (*text++ != '"') goto outside;
inside:
    if (*text == 0) { result = -2; goto release_both; }
    inner = inner * 3 % 1009 + 1;
    if (*text++ == '"') goto outside;
    goto inside;
finished:
    result = plain * 2000 + inner;
release_both:
    give(2);
release_first:
    give(1);
out:
    return result;
}
