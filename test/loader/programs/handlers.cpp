extern "C" {
void work(int);
void release(int *) noexcept;
void recover(void) noexcept;
struct Guard { int id; ~Guard() { release(&id); } };

int plain(int n) { char buffer[40]; work(n); release((int *)buffer); return buffer[n]; }
int cleans(int n) { Guard guard{n}; work(n); return n; }
int catches(int n) { try { work(n); } catch (...) { recover(); } return n; }
#ifdef _MSC_VER
int excepts(int n) { __try { work(n); } __except (1) { recover(); } return n; }
int finishes(int n) { __try { work(n); } __finally { recover(); } return n; }
#endif
int last(int n) { work(n); return n; }
}
