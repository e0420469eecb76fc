struct account { const char *name; int *balance; struct account *next; };
static int balances[3] = {100, -20, 7};
static struct account ring[3] = {
    {"cash", &balances[2], &ring[1]},
    {"loan", &balances[0], &ring[2]},
    {"petty cash" + 6, &balances[1], &ring[0]},
};
static struct account *current = &ring[1];
static short history[4];
const char *func0(int amount, int *report) {
    static unsigned calls = 5;
    int old = *current->balance;
    *current->balance += amount;
    history[calls++ & 3] = (short)old;
    if (amount & 1) current = current->next;
    if (amount % 5 == 0) current->balance = &balances[calls % 3];
    *report = balances[0] + 3 * balances[1] + 9 * balances[2] + history[1] - history[calls & 3];
    return current->name;
}
