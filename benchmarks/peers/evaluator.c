/* Brute force at its best for `count` and `strength`: every class from nauty, every flip, in doubles.
 *
 *     nauty-gentourng -q N | evaluator count|strength N
 *
 * Prints the worst lambda and delta. A flip is evaluated in constant time from the tournament's totals. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 16 };

static double worst_lambda = 0, worst_delta = 1;

static inline void record(double thrower, double partner, double thrower_after, double partner_after) {
    double before = thrower + partner, after = thrower_after + partner_after, loss = thrower - thrower_after;
    if (after > worst_delta * before) worst_delta = after / before;
    if (after - before > worst_lambda * loss) worst_lambda = (after - before) / loss;
}

int main(int argc, char **argv) {
    int n = argc == 3 ? atoi(argv[2]) : 0;
    if (n < 3 || n > MOST) return fputs("usage: evaluator count|strength N, for N from 3 to 16\n", stderr), 2;
    const int strength = !strcmp(argv[1], "strength"), matches = n * (n - 1) / 2;

    /* By wins: the simple score, and all that it adds to the total of the rule's scores. */
    double simple[MOST], share[MOST];
    for (int w = n - 1; w >= 0; w--) {
        simple[w] = w == n - 1 ? 2 : simple[w + 1] / 2;
        share[w] = strength ? simple[w] * (2 + n - 1 - w) : simple[w];
    }
    int teams[MOST * MOST][2];
    for (int a = 0, m = 0; a < n; a++)
        for (int b = a + 1; b < n; b++, m++) teams[m][0] = a, teams[m][1] = b;

    for (char code[MOST * MOST]; fgets(code, sizeof code, stdin);) {
        int wins[MOST] = {0}, most = 0;
        double total = 0, victims[MOST] = {0};
        for (int m = 0; m < matches; m++) wins[teams[m][code[m] == '0']]++;
        for (int a = 0; a < n; a++) total += share[wins[a]], most = wins[a] > most ? wins[a] : most;
        if (most == n - 1) continue; /* With an undefeated team, no flip adds to a pair's chance. */
        for (int m = 0; strength && m < matches; m++)
            victims[teams[m][code[m] == '0']] += simple[wins[teams[m][code[m] == '1']]];

        for (int m = 0; m < matches; m++) {
            int a = teams[m][code[m] == '0'], b = teams[m][code[m] == '1'], x = wins[a], y = wins[b];
            double new_total = total - share[x] - share[y] + share[x - 1] + share[y + 1], p[4];
            if (strength) {
                double spare = (14 - total) / n, new_spare = (14 - new_total) / n;
                p[0] = (2 * simple[x] + victims[a] + spare) / 14;
                p[1] = (2 * simple[y] + victims[b] + spare) / 14;
                p[2] = (2 * simple[x - 1] + victims[a] - simple[y] + new_spare) / 14;
                p[3] = (2 * simple[y + 1] + victims[b] + simple[x - 1] + new_spare) / 14;
            } else {
                p[0] = simple[x] / total, p[1] = simple[y] / total;
                p[2] = simple[x - 1] / new_total, p[3] = simple[y + 1] / new_total;
            }
            if (y + 1 == n - 1) p[2] = 0, p[3] = 1;
            record(p[0], p[1], p[2], p[3]);
        }
    }
    printf("%.12f %.12f\n", worst_lambda, worst_delta);
    return 0;
}
