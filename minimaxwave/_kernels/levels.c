/* The level prior's posterior over its grid, from histograms that are mostly empty.

A run's histogram is the `counts` at the `knots` between two of `starts`. Tables have a row of
GRID numbers for each knot. */
#include "states.h"

#define GRID 56
#define OVER_GRID for (int q = 0; q < GRID / 4; q++)

EXPORT void level_posteriors(int64_t runs, const int64_t *starts, const int64_t *knots,
                             const double *counts, const Quad *log2_table, const Quad *log2_prior,
                             Quad *posteriors, double *log_densities) {
    const Quad floor = {LOG2_FLOOR, LOG2_FLOOR, LOG2_FLOOR, LOG2_FLOOR};
    for (int64_t run = 0; run < runs; run++, posteriors += GRID / 4) {
        Quad logs[GRID / 4], sum = {0};
        OVER_GRID logs[q] = log2_prior[q];
        for (int64_t at = starts[run]; at < starts[run + 1]; at++)
            OVER_GRID logs[q] += counts[at] * log2_table[knots[at] * (GRID / 4) + q];
        Quad best = logs[0];
        OVER_GRID best = larger(best, logs[q]);
        best = largest(best);
        OVER_GRID sum += logs[q] = power_of_two(larger(logs[q] - best, floor));
        double mass = sum[0] + sum[1] + sum[2] + sum[3], inverse = 1 / mass;
        OVER_GRID posteriors[q] = logs[q] * inverse;
        log_densities[run] = LN2 * best[0] + log(mass);
    }
}

/* Adds to each entry of the histograms the posterior mean of its knot's row of `table`. */
EXPORT void level_means(int64_t runs, const int64_t *starts, const int64_t *knots,
                        const Quad *table, const Quad *posteriors, double *means) {
    for (int64_t run = 0; run < runs; run++, posteriors += GRID / 4)
        for (int64_t at = starts[run]; at < starts[run + 1]; at++) {
            Quad sum = {0};
            OVER_GRID sum += posteriors[q] * table[knots[at] * (GRID / 4) + q];
            means[at] += sum[0] + sum[1] + sum[2] + sum[3];
        }
}
