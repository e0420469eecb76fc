#include <stdio.h>
union word { long count; const char *text; };
struct tree { struct tree *left, *right, *next; };
long func0(union word *word, int is_text, struct tree *root, char **out);
int main(void) {
    struct tree nodes[5] = {{nodes + 1, nodes + 2}, {nodes + 3, nodes + 4}};
    for (long count = 1; count < 6; count++) {
        char out[8] = "";
        long end = func0(&(union word){.count = count}, 0, nodes, &(char *){out});
        printf("%ld %s\n", end, out);
    }
    printf("%ld\n", func0(&(union word){.text = "hi"}, 1, nodes, 0));
}
