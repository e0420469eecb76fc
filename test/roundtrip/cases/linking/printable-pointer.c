static const char *const names[] = {"rax", "rdx", "rcx"};
static const char *const others[] = {"eax", "ecx"};
const void *chosen;
void func0(int v) { chosen = v ? names : others; }
