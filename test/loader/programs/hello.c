/* An ordinary program, for the loaders of linked files. */
int puts(const char *);
extern char **environ;

int counter = 4;
const char *const greetings[] = {"hello", "goodbye"};
int (*volatile printer)(const char *) = puts;
static volatile int starts;

__attribute__((constructor)) void prepare(void) { starts = counter + 1; }

int main(int count, char **arguments) {
#ifdef __ELF__
  if (!environ) return 1;
#endif
  puts(greetings[count & 1]);
  return printer(arguments[0]) + starts;
}
