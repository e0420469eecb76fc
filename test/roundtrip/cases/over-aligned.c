#include <string.h>
int func0(const char *text, int (*take)(const void *, int)) {
    _Alignas(256) char block[256];
    char tag[12];
    _Alignas(64) int line[16];
    memset(block, 0, sizeof block);
    strcpy(block, text);
    strcpy(tag, text + 1);
    for (int i = 0; i < 16; i++) line[i] = block[i] * 3;
    return take(block, 256) + take(tag, 1) + take(line, 64) + block[0];
}
