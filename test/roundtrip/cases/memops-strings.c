#include <stddef.h>
#include <string.h>
struct packet { char magic[7]; char name[21]; unsigned char body[100]; };
size_t func0(struct packet *out, const char *name, unsigned kind) {
    static const char *const notes[] = {"tab\there \"quoted\" back\\slash", "\xe9" "acute \xff\x80" "1", "bell\a\0017 ?\?/ %s\r\n", ""};
    struct packet p;
    memset(&p, 0, sizeof p);
    memcpy(p.magic, "\x89PK\0\x1a\n\xfe", 7);
    strcpy(p.name, "id:");
    size_t n = strlen(name);
    memcpy(p.name + 3, name, n < 17 ? n : 17);
    memset(p.body, 0xa5, 45);
    strcpy((char *)p.body + 3, notes[kind & 3]);
    if (n >= 4 && memcmp(name, "r\xf6ot", 4) == 0) memmove(p.body + 1, p.body, 15);
    *out = p;
    return strlen(p.name) + 100 * strlen((char *)p.body);
}
