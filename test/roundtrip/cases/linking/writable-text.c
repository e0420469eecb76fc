#include <stdio.h>
static char greeting[] = "hello, world";
static char word[16] = "abc";
int func0(int v) {
    greeting[v] = '*';
    word[1]++;
    puts(greeting);
    return puts(word) > 0;
}
