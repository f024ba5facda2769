/* Between coefficients and the cells that hold them, and histograms of the cells' energies.

Each of `rows` is a run of coefficients: its start, its length and its first cell. */
#include "kernels.h"

#define BY_SIDE(call) \
    if (side == 1) call(1); else if (side == 2) call(2); else if (side == 4) call(4); else call(side)

INLINE void add_squares(int64_t side, int64_t length, const double *restrict z,
                        double *restrict energy) {
    int64_t whole = length / side;
    for (int64_t cell = 0; cell < whole; cell++) {
        double sum = 0;
        for (int64_t i = 0; i < side; i++) sum += z[cell * side + i] * z[cell * side + i];
        energy[cell] += sum;
    }
    for (int64_t i = whole * side; i < length; i++) energy[whole] += z[i] * z[i];
}

EXPORT void cell_energies(int64_t count, const int64_t *rows, int64_t side, const double *z,
                          double *energy) {
    for (const int64_t *row = rows; row < rows + 3 * count; row += 3) {
#define CALL(s) add_squares(s, row[1], z + row[0], energy + row[2])
        BY_SIDE(CALL);
#undef CALL
    }
}

INLINE void add_products(int64_t side, int64_t length, const double *restrict z,
                         const double *restrict factor, double *restrict out) {
    int64_t whole = length / side;
    for (int64_t cell = 0; cell < whole; cell++)
        for (int64_t i = 0; i < side; i++) out[cell * side + i] += factor[cell] * z[cell * side + i];
    for (int64_t i = whole * side; i < length; i++) out[i] += factor[whole] * z[i];
}

/* Adds to `out` each coefficient times its cell's factor. */
EXPORT void cell_products(int64_t count, const int64_t *rows, int64_t side, const double *z,
                          const double *factor, double *out) {
    for (const int64_t *row = rows; row < rows + 3 * count; row += 3) {
#define CALL(s) add_products(s, row[1], z + row[0], factor + row[2], out + row[0])
        BY_SIDE(CALL);
#undef CALL
    }
}

/* There are sixteen knots to each doubling of 1 + energy, so a float's bits say where it lies. */
INLINE int64_t knot_below(double energy, int64_t knots, double *fraction) {
    double shifted = 1 + energy;
    int64_t bits;
    memcpy(&bits, &shifted, 8);
    *fraction = (double)(bits & ((1LL << 48) - 1)) * 0x1p-48;
    uint64_t knot = (uint64_t)((bits >> 48) - (1023 << 4));
    return knot < (uint64_t)knots - 1 ? (int64_t)knot : knots - 2;
}

/* One histogram, shaped (kinds, knots), for each run of cells between `starts`. */
EXPORT void histograms(int64_t runs, const int64_t *starts, const double *energy,
                       const uint8_t *kind, int64_t kinds, int64_t knots, double *counts) {
    for (int64_t run = 0; run < runs; run++, counts += kinds * knots)
        for (int64_t cell = starts[run]; cell < starts[run + 1]; cell++) {
            double fraction;
            double *at = counts + kind[cell] * knots + knot_below(energy[cell], knots, &fraction);
            at[0] += 1 - fraction;
            at[1] += fraction;
        }
}

/* The transpose: replaces each energy by the value there of its run's curve. */
EXPORT void interpolate(int64_t runs, const int64_t *starts, double *energy, const uint8_t *kind,
                        int64_t kinds, int64_t knots, const double *curves) {
    for (int64_t run = 0; run < runs; run++, curves += kinds * knots)
        for (int64_t cell = starts[run]; cell < starts[run + 1]; cell++) {
            double fraction;
            const double *at =
                curves + kind[cell] * knots + knot_below(energy[cell], knots, &fraction);
            energy[cell] = at[0] + fraction * (at[1] - at[0]);
        }
}
