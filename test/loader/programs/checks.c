/* Uses every way in which a compiler reaches code and data. Each bit of the result is one check that failed. */
extern int other_value, other_array[];
extern __thread int other_thread_value;
int other_function(int);

int own_value = 11;
int common_value;
static short small_values[] = {1, 2, 3};
static char large[70000] = {[69999] = 5};
__thread int thread_value = 21;
__thread long long thread_zero;
static __thread char thread_bytes[40000] = {[0] = 3, [39999] = 4};
static __thread int thread_static = 6;
__thread int *thread_pointer = &own_value;
int *pointers[] = {&own_value, &other_array[2], &common_value};
const char *const words[] = {"zero", "one"};
volatile int one = 1;
volatile double half = 0.5;

__attribute__((noinline)) static int twice(int x) { return x * 2; }
int (*volatile functions[])(int) = {twice, other_function};

__attribute__((noinline)) int choose(int x) {
  switch (x) {
    case 0: return other_function(3);
    case 1: return twice(one + 4);
    case 2: return own_value + 1;
    case 3: return small_values[one] * 7;
    case 4: return words[one][2];
    case 5: return other_value;
    case 6: return twice(own_value) - 1;
    default: return -1;
  }
}

__attribute__((noinline)) void change(void) {
  small_values[2] += one;
  large[69999] += one;
  thread_bytes[39999] += one;
  thread_static += one;
  thread_zero += one;
  common_value += one;
}

int check(void) {
  change();
  int failed = 0;
  failed |= (other_value != 31 || other_array[2] != 43 || other_function(one) != 101) << 0;
  failed |= (small_values[2] != 4 || large[69999] != 6 || common_value != 1) << 1;
  failed |= (*pointers[0] != 11 || *pointers[one] != 43 || pointers[2] != &common_value) << 2;
  failed |= (functions[0](4) != 8 || functions[one] != other_function || half * 6.25 != 3.125) << 3;
  failed |= (choose(one - 1) != 103 || choose(one) != 10 || choose(one + 3) != 'e' || choose(one + 5) != 21) << 4;
  failed |= (thread_value != 21 || thread_zero != 1 || other_thread_value != 51 || *thread_pointer != 11) << 5;
  failed |= (thread_bytes[one - 1] != 3 || thread_bytes[39999] != 5 || thread_static != 7) << 6;
  return failed;
}
