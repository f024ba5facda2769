/* A hidden Markov chain along each run of coefficients, at one noise variance. */

#include "states.h"

/* Returns the run's log density. If not null, `beliefs` gets each coefficient's state given those
   up to it, and `ahead` the same before the coefficient itself is seen. */
INLINE double filter(int64_t length, const double *z, const States *first, const States *to_next,
                     const States *terms, States *beliefs, States *ahead) {
    double scale = 0;
    States next = *first, alone, coming;
    scale += likelihood(terms, z[0] * z[0], 1.0, &coming);
    for (int64_t i = 0; i < length; i++) {
        States *belief = beliefs ? beliefs + i : &alone;
        if (ahead) ahead[i] = next;
        EACH belief->part[q] = coming.part[q] * next.part[q];
        /* The next likelihood does not wait for this step, so the two overlap. */
        if (i + 1 < length) scale += likelihood(terms, z[i + 1] * z[i + 1], 1.0, &coming);
        combine(to_next, belief, rescaling(belief, &scale), &next);
    }
    return LN2 * scale + log(total(&next));
}

EXPORT void chain_densities(int64_t runs, const int64_t *starts, const double *z,
                            const States *first, const States *to_next, const States *terms,
                            double *log_densities) {
    for (int64_t run = 0; run < runs; run++)
        log_densities[run] = filter(starts[run + 1] - starts[run], z + starts[run], first, to_next,
                                    terms, 0, 0);
}

/* Adds to `means` each coefficient's posterior mean of `values`, times its run's weight. */
EXPORT void chain_means(int64_t runs, const int64_t *starts, const double *z, const States *first,
                        const States *to_next, const States *to_previous, const States *terms,
                        const double *weights, const States *values, States *beliefs,
                        States *ahead, double *means) {
    for (int64_t run = 0; run < runs; run++) {
        int64_t start = starts[run], length = starts[run + 1] - start;
        filter(length, z + start, first, to_next, terms, beliefs, ahead);
        States later, passed;
        EACH later.part[q] = (Quad){1, 1, 1, 1};
        for (int64_t i = length - 1; i >= 0; i--) {
            States own;
            double unused = 0;
            EACH own.part[q] = beliefs[i].part[q] / ahead[i].part[q];
            EACH beliefs[i].part[q] *= later.part[q];
            means[start + i] += weights[run] * dot(beliefs + i, values) / total(beliefs + i);
            EACH passed.part[q] = own.part[q] * later.part[q];
            combine(to_previous, &passed, rescaling(&passed, &unused), &later);
        }
    }
}
