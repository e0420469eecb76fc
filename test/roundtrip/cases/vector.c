#include <stdint.h>
uint32_t func0(int32_t *restrict mix, const int16_t *restrict left, const uint8_t *restrict gain, uint8_t *bytes, int n) {
    uint32_t sum = 0;
    int32_t peak = INT32_MIN;
    for (int i = 0; i < 32; i++) mix[i] = left[i] * gain[i] >> 3;
    for (int i = 0; i < 32; i++) peak = mix[i] > peak ? mix[i] : peak;
    for (int i = 0; i < n; i++) sum += (uint32_t)mix[i] ^ gain[i];
    for (int i = 0; i < n; i++) {
        int bright = bytes[i] + 90;
        bytes[i] = (uint8_t)(bright > 255 ? 255 : bright);
    }
    return sum + (uint32_t)peak;
}
