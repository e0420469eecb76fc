#include <stdint.h>
void func0(uint64_t ticks, double reading, double *real, int64_t *whole) {
    real[0] = (double)ticks;
    real[1] = (double)(int64_t)ticks;
    real[2] = (double)(uint32_t)ticks;
    real[3] = (double)(int32_t)((uint32_t)ticks - 16);
    real[4] = (double)(int8_t)ticks * 0.25;
    whole[0] = reading >= 0 && reading < 0x1p64 ? (int64_t)(uint64_t)reading : -1;
    whole[1] = reading > -0x1p63 && reading < 0x1p63 ? (int64_t)reading : -2;
    whole[2] = reading >= 0 && reading < 0x1p32 ? (uint32_t)reading : 3;
    whole[3] = reading > -0x1p31 && reading < 0x1p31 ? (int32_t)reading : -4;
}
