__asm__(".section .rodata\n"
        "words: .asciz \"the last words\"; .asciz \"of the pool\"\n"
        "grid: .byte 0, 34, 39, 0, 112, 0, 39, 34, 0, 255, 223, 86\n.text");
extern const unsigned char grid[3][4] __attribute__((visibility("hidden")));
unsigned func0(int rows, int columns) {
  unsigned sum = 0;
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++) sum = sum * 7 + grid[row][column];
  return sum;
}
