#include <stdint.h>
uint32_t func0(const signed char *code, int length, uint32_t acc) {
    uint32_t saved = 1;
    for (int pc = 0; pc < length; pc++) {
        switch (code[pc]) {
        case -2: acc = ~acc; /* fall through */
        case -1: acc += 3; break;
        case 0: continue;
        case 1: saved = acc; /* fall through */
        case 2: acc *= 5; /* fall through */
        case 3: acc ^= saved; break;
        case 5:
            while (acc & 1) {
                acc >>= 1;
                if (acc == 3) goto done;
            }
            break;
        case 6: if (acc & 4) pc++; continue;
        case 7: return acc - saved;
        default: acc -= 100; /* fall through */
        case 8: saved += 2; break;
        }
        acc += (uint32_t)pc;
    }
    acc ^= 0x5000;
done:
    return acc + saved;
}
