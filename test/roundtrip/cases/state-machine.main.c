#include <stdio.h>
int func0(const char *);
int main(void) {
    const char *texts[] = {"9", "19", "29", "39", "49", "599", "1449", "14449", "0123459", "5439", "319"};
    for (int i = 0; i < 11; i++) printf("%d\n", func0(texts[i]));
    return 0;
}
