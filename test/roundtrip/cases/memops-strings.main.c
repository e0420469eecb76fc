#include <stddef.h>
#include <stdio.h>
#include <string.h>
#define COUNT(a) ((int)(sizeof(a) / sizeof *(a)))
struct packet { char magic[7]; char name[21]; unsigned char body[100]; };
size_t func0(struct packet *, const char *, unsigned);
int main(void) {
    static const char *const names[] = {"", "ab", "root", "r\xf6ot!", "exactly seventeen", "a name that is much too long"};
    for (int i = 0; i < 4 * COUNT(names); i++) {
        struct packet p[2];
        memset(p, 0x77, sizeof p);
        printf("%zu ", func0(p, names[i / 4], i));
        for (size_t k = 0; k < sizeof *p + 4; k++) printf("%02x", ((unsigned char *)p)[k]);
        puts("");
    }
    return 0;
}
