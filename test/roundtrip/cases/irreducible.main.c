#include <stdio.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
int func0(const char *, int, int (*)(int), void (*)(int));
static int refuse;
static int take(int id) { printf("+%d ", id); return id != refuse; }
static void give(int id) { printf("-%d ", id); }
int main(void) {
    static const char *const texts[] = {"", "\"", "\"\"", "abc", "a\"bc\"d", "ab\"cd", "\"x\"\"y\"z", "q\"\"\"r"};
    for (refuse = 0; refuse < 3; refuse++)
        for (int i = 0; i < 2 * COUNT(texts); i++) printf("%d\n", func0(texts[i / 2], i & 1, take, give));
    return 0;
}
