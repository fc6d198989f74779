/* Brute force at its best for "uniform on the uncovered set": every class from nauty, and every flip.
 *
 *     nauty-gentourng -q N | uncovered N
 *
 * Prints the least alpha for pairs, as a fraction that need not be in lowest terms. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST = 16 };

/* Sets of teams are bit masks. Loops over all MOST places are there for the compiler to vectorise. */
static const uint16_t ALONE[MOST] = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

/* Whoever beats all of another team's victims is not one of them, and so covers that team. */
static inline unsigned uncovered(const uint16_t victims[MOST], int n) {
    uint16_t holders[MOST] = {0}, set = 0;
    for (int other = 0; other < n; other++) {
        const uint16_t spared = ~victims[other];
        for (int team = 0; team < MOST; team++) holders[team] += !(uint16_t)(victims[team] & spared);
    }
    for (int team = 0; team < MOST; team++) set |= holders[team] == 1 ? ALONE[team] : 0;
    return set;
}

int main(int argc, char **argv) {
    const int n = argc == 2 ? atoi(argv[1]) : 0;
    if (n < 2 || n > MOST) return fputs("usage: uncovered N, for N from 2 to 16\n", stderr), 2;
    int worst_gain = 0, worst_scale = 1;

    for (char code[MOST * MOST]; fgets(code, sizeof code, stdin);) {
        uint16_t victims[MOST] = {0};
        const char *result = code;
        for (int a = 0; a < n; a++)
            for (int b = a + 1; b < n; b++, result++) {
                victims[a] |= (*result == '1') << b;
                victims[b] |= (*result == '0') << a;
            }
        const unsigned before = uncovered(victims, n);
        const int had_size = __builtin_popcount(before);

        for (int a = 0; a < n; a++)
            for (int b = a + 1; b < n; b++) {
                const uint16_t pair = ALONE[a] | ALONE[b];
                uint16_t thrown[MOST];
                for (int team = 0; team < MOST; team++)
                    thrown[team] = victims[team] ^ (ALONE[team] & pair ? pair ^ ALONE[team] : 0);
                const unsigned after = uncovered(thrown, n);
                const int size = __builtin_popcount(after), scale = size * had_size;
                const int gain =
                    __builtin_popcount(after & pair) * had_size - __builtin_popcount(before & pair) * size;
                if (gain * worst_scale > worst_gain * scale) worst_gain = gain, worst_scale = scale;
            }
    }
    printf("%d/%d\n", worst_gain, worst_scale);
    return 0;
}
