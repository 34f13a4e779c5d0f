/* A = Σ λ_k P_k over the distinct eigenvalues of a small matrix, so that any function of it is
 * Σ f(λ_k) P_k. Each P_k is Lagrange's polynomial in A. */
#pragma once

#include "numeric/complex.h"
#include <glib.h>

#define SS_PROJECTORS_LIMIT 24

typedef struct {
    size_t n, count;
    double radius;
    double complex values[SS_PROJECTORS_LIMIT]; /* parts at rounding level are exactly 0 */
    double complex matrices[];                  /* count, each n × n by rows */
} SsProjectors;

/* NULL if the matrix is too large, or has no basis of eigenvectors. Free with g_free(). */
SsProjectors *ss_projectors_new(size_t n, const double *a);

/* out = P_k v. */
void ss_project(const SsProjectors *projectors, size_t k, const double *v, double complex *out);

/* The real part of Σ weights[k] P_k, and of its product with v. `out` is not `v`. */
void ss_projectors_combine(const SsProjectors *projectors, const double complex *weights,
                           double *out);
void ss_projectors_apply(const SsProjectors *projectors, const double complex *weights,
                         const double *v, double *out);

/* out = A B for complex matrices. */
void ss_complex_multiply(size_t n, const double complex *a, const double complex *b,
                         double complex *out);
