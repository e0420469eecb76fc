#include <stdio.h>
#include <stdlib.h>
static int n;
__attribute__((destructor(300))) static void close_second(void) { printf("second %d\n", n++); }
__attribute__((destructor)) static void close_first(void) { printf("first %d\n", n++); }
__attribute__((destructor(200))) static void close_last(void) { printf("last %d\n", n++); }
static void triple(void) { n = n * 3 + 1; }
static void seed(void) { srand(n); }
__attribute__((section(".init_array"), used, aligned(sizeof(void *))))
static void (*table[])(void) = {triple, seed, triple};
__attribute__((constructor(600))) static void open_second(void) { n = n * 7 + 3; }
__attribute__((constructor(500))) static void open_first(void) { n = n * 5 + 2; }
int func0(int v) { n += v; return n + rand() % 10; }
