int func0(const volatile int *first, const volatile char *pages, int count) {
  (void)*first;
  for (int i = 0; i < count; i++) (void)pages[i * 65536L];
  return count + 1;
}
