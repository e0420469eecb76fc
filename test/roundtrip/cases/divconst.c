#include <stdint.h>
void func0(int32_t seconds, int32_t *s, uint32_t *u) {
    uint32_t raw = (uint32_t)seconds;
    s[0] = seconds / 86400;
    s[1] = seconds % 3600 / 60;
    s[2] = seconds / 7;
    s[3] = seconds / -5;
    s[4] = seconds % 8;
    s[5] = seconds / 16;
    s[6] = (int16_t)seconds / 10;
    u[0] = raw / 7;
    u[1] = raw % 1000;
    u[2] = raw / 0x80000001u;
    u[3] = raw % 3 == 0;
    u[4] = (uint8_t)raw / 19;
    /* Close to a division by 10, but not equal to one for large inputs. */
    u[5] = (uint32_t)(((uint64_t)raw * 0x1999999au) >> 32);
}
