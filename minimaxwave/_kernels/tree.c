/* The two passes of the hidden Markov tree, at one noise variance.

Cells are numbered so that children come before parents. A cell on a path that branches has a
parent on each branch. `group` is -1, or for a root the path whose density it is part of. */
#include "states.h"

#define BLOCK 32 /* cells taken a step at a time, so that their arithmetic overlaps */

/* Adds each root's log density to its group's. `beliefs`, if not null, is kept for the way down. */
EXPORT void tree_upward(int64_t layers, const int64_t *layer_starts, const States *to_parent,
                        const double *energy, const uint8_t *kind, const double *sizes,
                        const int32_t *child_starts, const int32_t *children, const int32_t *group,
                        const States *terms, States *messages, States *beliefs, double *log2_scales,
                        double *log_densities) {
    States block[BLOCK];
    double factors[BLOCK];
    for (int64_t layer = 0; layer < layers; layer++) {
        int64_t end = layer_starts[layer + 1];
        for (int64_t first = layer_starts[layer]; first < end; first += BLOCK) {
            int count = end - first < BLOCK ? (int)(end - first) : BLOCK;
            States *own = beliefs ? beliefs + first : block;
            for (int i = 0; i < count; i++) {
                double size = sizes[kind[first + i]];
                log2_scales[first + i] = likelihood(terms, energy[first + i], size, own + i);
            }
            for (int i = 0; i < count; i++) {
                int64_t cell = first + i;
                States belief = own[i];
                double scale = log2_scales[cell];
                for (int32_t at = child_starts[cell], n = 1; at < child_starts[cell + 1]; at++) {
                    EACH belief.part[q] *= messages[children[at]].part[q];
                    scale += log2_scales[children[at]];
                    if (n++ % 8 == 0) {
                        double factor = rescaling(&belief, &scale);
                        EACH belief.part[q] *= factor;
                    }
                }
                if (group[cell] >= 0)
                    log_densities[group[cell]] += LN2 * scale + log(total(&belief) / STATES);
                factors[i] = rescaling(&belief, &scale);
                EACH own[i].part[q] = belief.part[q] * factors[i];
                log2_scales[cell] = scale;
            }
            for (int i = 0; i < count; i++)
                combine(to_parent + STATES * layer, own + i, 1.0, messages + first + i);
        }
    }
}

/* Turns beliefs into posteriors, times the weight of the shifts that share each cell, and adds
   each cell's weighted mean of `values` to `means`. */
EXPORT void tree_downward(int64_t layers, const int64_t *layer_starts, const States *to_child,
                          const int32_t *parent_starts, const int32_t *parents,
                          const int32_t *group, const double *group_weights, const States *values,
                          const States *messages, States *beliefs, double *means) {
    States above[BLOCK];
    for (int64_t layer = layers - 1; layer >= 0; layer--) {
        int64_t end = layer_starts[layer + 1];
        for (int64_t first = layer_starts[layer]; first < end; first += BLOCK) {
            int count = end - first < BLOCK ? (int)(end - first) : BLOCK;
            for (int i = 0; i < count; i++) {
                States sum = {{{0}}};
                for (int32_t at = parent_starts[first + i]; at < parent_starts[first + i + 1]; at++)
                    EACH sum.part[q] += beliefs[parents[at]].part[q];
                EACH above[i].part[q] = sum.part[q] / messages[first + i].part[q];
            }
            for (int i = 0; i < count; i++) {
                States outside, *belief = beliefs + first + i;
                if (group[first + i] >= 0) {
                    double weight = group_weights[group[first + i]] / total(belief);
                    EACH belief->part[q] *= weight;
                } else {
                    combine(to_child + STATES * layer, above + i, 1.0, &outside);
                    EACH belief->part[q] *= outside.part[q];
                }
                means[first + i] += dot(belief, values);
            }
        }
    }
}
