#include <alloca.h>
#include <string.h>
struct link { struct link *next; long values[5]; };
struct window { const char *start, *end; };
struct label { long long number, text[3]; };
static __attribute__((noinline)) long total(const struct link *list) {
    long sum = 0;
    for (; list; list = list->next) sum = sum * 3 + list->values[0] + list->values[4];
    return sum;
}
static __attribute__((noinline)) void open_window(struct window *window) {
    window->start = " ";
    window->end = window->start + 2;
}
static __attribute__((noinline)) void name(struct label *label) {
    label->text[0] += label->number;
    if (label->number > 2) strcpy((char *)label->text, "a name of some length");
}
long func0(int count, const char *text) {
    struct link *list = 0;
    for (int i = 0; i < count; i++) {
        if (text[i] == 'x') continue;
        struct link *added = alloca(sizeof *added);
        added->next = list;
        added->values[0] = text[i];
        added->values[4] = total(list) % 1000;
        list = added;
    }
    struct window window;
    struct label label = {count, {1, 2, 3}};
    open_window(&window);
    name(&label);
    return total(list) + (window.end - window.start) + strlen((char *)label.text);
}
