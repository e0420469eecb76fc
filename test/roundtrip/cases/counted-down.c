union word { long count; const char *text; };
struct tree { struct tree *left, *right, *next; };
static void chain(struct tree *tree, struct tree **last) {
    if (!tree) return;
    chain(tree->left, last);
    chain(tree->right, last);
    *last = (*last)->next = tree;
}
long func0(union word *word, int is_text, struct tree *root, char **out) {
    if (is_text) return word->text[0] + word->text[1];
    struct tree *last = root;
    chain(root, &last);
    const struct tree *node = root;
    for (long i = word->count - 2; i != -1; i--) {
        (*out)[i] = 'a' + (node->left != 0);
        node = node->next;
    }
    return node - root;
}
