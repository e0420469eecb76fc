#include <stdio.h>
extern const char *const *chosen;
void func0(int);
int main(void) {
    for (int i = 0; i < 2; i++) func0(i), puts(chosen[1]);
    return 0;
}
