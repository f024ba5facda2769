/* Arithmetic on one number for each of the ladder's twelve states. */
#include "kernels.h"
#ifdef __AVX2__
#include <immintrin.h>
#endif

#define STATES 12
#define EACH for (int q = 0; q < 3; q++)
#define LN2 0.6931471805599453
#define LOG2_FLOOR -216.0 /* far below any prior odds, and clear of underflow */

typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t QuadBits __attribute__((vector_size(32), aligned(8)));
typedef struct { Quad part[3]; } States;

INLINE Quad larger(Quad a, Quad b) {
#ifdef __AVX2__
    return _mm256_max_pd(a, b);
#else
    QuadBits first = (QuadBits)(a > b);
    return (Quad)((first & (QuadBits)a) | (~first & (QuadBits)b));
#endif
}

/* The largest of the four, in every place. */
INLINE Quad largest(Quad a) {
    a = larger(a, (Quad){a[2], a[3], a[0], a[1]});
    return larger(a, (Quad){a[1], a[0], a[3], a[2]});
}

/* 2^x to five parts in 10^9, for x from LOG2_FLOOR to 0. */
INLINE Quad power_of_two(Quad x) {
    const double rounder = 6755399441055744.0; /* adding it leaves round(x) in the low bits */
    Quad whole = x + rounder, f = x - (whole - rounder), f2 = f * f;
    Quad low = (1.0 + LN2 * f) + f2 * (0.2402265069591007 + 0.0555041086648216 * f);
    Quad high = (0.0096181291076285 + 0.0013333558146428 * f) +
                f2 * (0.0001540353039338 + 0.0000152527338041 * f);
    return (Quad)((QuadBits)(low + f2 * f2 * high) + ((QuadBits)whole << 52));
}

INLINE double total(const States *s) {
    Quad sum = s->part[0] + s->part[1] + s->part[2];
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

/* A cell's density in each state relative to the best state's, whose log2 is returned.
   `terms` is what log2 of the density gains for each unit of energy, and of size. */
INLINE double likelihood(const States *terms, double energy, double size, States *out) {
    EACH out->part[q] = terms[0].part[q] * energy + terms[1].part[q] * size;
    Quad best = largest(larger(larger(out->part[0], out->part[1]), out->part[2]));
    const Quad floor = {LOG2_FLOOR, LOG2_FLOOR, LOG2_FLOOR, LOG2_FLOOR};
    EACH out->part[q] = power_of_two(larger(out->part[q] - best, floor));
    return best[0];
}

/* The power of two that brings the total into [1, 2). Its exponent needs no logarithm. */
INLINE double rescaling(const States *s, double *log2_scale) {
    double sum = total(s), factor;
    int64_t bits;
    memcpy(&bits, &sum, 8);
    *log2_scale += (double)((bits >> 52) - 1023);
    bits = (2046 - (bits >> 52)) << 52;
    memcpy(&factor, &bits, 8);
    return factor;
}

/* The sum over i of in[i] * rows[i], times `factor`. */
INLINE void combine(const States *rows, const States *in, double factor, States *out) {
    const volatile double *weight = (const double *)in; /* loads beat shuffles here */
    Quad even[3] = {{0}}, odd[3] = {{0}};
    for (int i = 0; i < STATES; i += 2) {
        double first = weight[i], second = weight[i + 1];
        EACH even[q] += first * rows[i].part[q];
        EACH odd[q] += second * rows[i + 1].part[q];
    }
    EACH out->part[q] = (even[q] + odd[q]) * factor;
}

INLINE double dot(const States *a, const States *b) {
    States product;
    EACH product.part[q] = a->part[q] * b->part[q];
    return total(&product);
}
