/* Eigenvalues of dense matrices, and of large sparse pencils as far as they are affordable.
 * Every list of eigenvalues comes sorted by falling modulus. */
#pragma once

#include "numeric/pencil.h"

/* All n eigenvalues of a matrix stored by rows. FALSE if an entry is not finite or the iteration
 * does not converge. */
gboolean ss_eigenvalues(size_t n, const double *a, double complex *values);

/* The finite λ of J v = λ M v, both stored by rows; `values` has room for n. */
gboolean ss_generalized_eigenvalues(size_t n, const double *m, const double *j,
                                    double complex *values, size_t *count);

/* A = T Λ T⁻¹ for a matrix that has a basis of eigenvectors. All are stored by rows, the values are
 * not sorted, and `a` is overwritten. */
void ss_diagonalize(size_t n, double *a, double complex *values, double complex *t,
                    double complex *inverse);

void ss_eigenvalues_sort(double complex *values, size_t count);

/* Up to this size, ss_sparse_eigenvalues() finds every eigenvalue. */
#define SS_DENSE_EIGEN_LIMIT 128

/* The finite λ of J v = λ M v on a pattern, or NULL on failure; free with g_free(). A larger pencil
 * gives a sample, at a cost in proportion to its size: Ritz values that outline the spectrum
 * (its radius to about 0.2%), and the eigenvalues nearest to 0. */
double complex *ss_sparse_eigenvalues(const SsPattern *pattern, const double *m, const double *j,
                                      size_t *count);

/* The outline alone, which is cheaper: its first value gives the spectral radius. */
double complex *ss_outer_eigenvalues(const SsPattern *pattern, const double *m, const double *j,
                                     size_t *count);

#define SS_MOST_ARNOLDI_STEPS 40

/* From a run of Arnoldi's process, and from its first few steps; none on failure. */
typedef struct {
    size_t count, n_earlier;
    double complex values[SS_MOST_ARNOLDI_STEPS], earlier[SS_MOST_ARNOLDI_STEPS];
} SsRitzValues;

/* For the λ nearest to `shift`, where `factors` holds J − shift · M. `m` may be NULL for the
 * identity. There are earlier values only if one of the others grows. */
SsRitzValues ss_ritz_values_near(const SsPattern *pattern, const double *m, SsPencil *factors,
                                 double shift, size_t steps, size_t earlier_steps);

/* Gershgorin's upper bound for the spectral radius of J divided by a diagonal M, in one pass. */
double ss_gershgorin_radius(const SsPattern *pattern, const double *m_diagonal, const double *j);

/* Those eigenvalues of a large pencil that Arnoldi's process finds closely, starting from the ones
 * nearest to a real shift; NULL on failure. */
double complex *ss_nearest_eigenvalues(const SsPattern *pattern, const double *m, const double *j,
                                       double shift, size_t *count);

/* The logarithms of the eigenvalues of A_count ⋯ A_2 A_1, whose regular n × n factors are stored by
 * rows and in that order from A_1. Each is accurate however far their sizes differ. */
gboolean ss_product_eigenvalues(size_t n, size_t count, const double *factors,
                                double complex *logarithms);
