/* A hidden Markov chain along each run of coefficients, at one noise variance. */

#include "states.h"

/* Fills `beliefs` with each coefficient's state given those up to it, and returns the run's log
   density. `ahead` gets the same before the coefficient itself is seen. */
INLINE double filter(int64_t length, const double *z, const States *first, const States *to_next,
                     const States *terms, States *beliefs, States *ahead) {
    double scale = 0;
    for (int64_t i = 0; i < length; i++) scale += likelihood(terms, z[i] * z[i], 1.0, beliefs + i);
    States next = *first;
    for (int64_t i = 0; i < length; i++) {
        if (ahead) ahead[i] = next;
        EACH beliefs[i].part[q] *= next.part[q];
        combine(to_next, beliefs + i, rescaling(beliefs + i, &scale), &next);
    }
    return LN2 * scale + log(total(&next));
}

EXPORT void chain_densities(int64_t runs, const int64_t *starts, const double *z,
                            const States *first, const States *to_next, const States *terms,
                            States *scratch, double *log_densities) {
    for (int64_t run = 0; run < runs; run++)
        log_densities[run] = filter(starts[run + 1] - starts[run], z + starts[run], first, to_next,
                                    terms, scratch, 0);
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
