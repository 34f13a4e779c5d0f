#include "numeric/eigen.h"

#include "numeric/finite.h"
#include "numeric/lu.h"

#include <float.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <string.h>

static gboolean is_symmetric(size_t n, const double *a)
{
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < i; k++)
            if (a[i * n + k] != a[k * n + i])
                return FALSE;
    return TRUE;
}

static gboolean is_regular_diagonal(size_t n, const double *a)
{
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            if ((a[i * n + k] != 0) != (i == k))
                return FALSE;
    return TRUE;
}

static double largest(size_t count, const double *values)
{
    double size = 0;
    for (size_t i = 0; i < count; i++)
        size = fmax(size, fabs(values[i]));
    return size;
}

static int by_falling_modulus(gconstpointer a, gconstpointer b)
{
    double complex x = *(const double complex *)a, y = *(const double complex *)b;
    if (cabs(x) != cabs(y))
        return cabs(x) > cabs(y) ? -1 : 1;
    return (cimag(x) < cimag(y)) - (cimag(x) > cimag(y));
}

void ss_diagonalize(size_t n, double *a, double complex *values, double complex *t,
                    double complex *inverse)
{
    gsl_matrix_view a_view = gsl_matrix_view_array(a, n, n);
    gsl_vector_complex_view values_view = gsl_vector_complex_view_array((double *)values, n);
    gsl_matrix_complex_view t_view = gsl_matrix_complex_view_array((double *)t, n, n);
    gsl_eigen_nonsymmv_workspace *workspace = gsl_eigen_nonsymmv_alloc(n);
    gsl_eigen_nonsymmv(&a_view.matrix, &values_view.vector, &t_view.matrix, workspace);
    gsl_eigen_nonsymmv_free(workspace);

    memcpy(inverse, t, n * n * sizeof *t);
    ss_lu_invert_complex(n, inverse);
}

void ss_eigenvalues_sort(double complex *values, size_t count)
{
    if (count > 1)
        qsort(values, count, sizeof *values, by_falling_modulus);
}

static gboolean symmetric_eigenvalues(gsl_matrix *a, double complex *values)
{
    size_t n = a->size1;
    g_autofree double *real = g_new(double, n);
    gsl_vector_view out = gsl_vector_view_array(real, n);
    gsl_eigen_symm_workspace *work = gsl_eigen_symm_alloc(n);
    int status = gsl_eigen_symm(a, &out.vector, work);
    gsl_eigen_symm_free(work);
    for (size_t i = 0; i < n; i++)
        values[i] = real[i];
    return status == GSL_SUCCESS;
}

static gboolean general_eigenvalues(gsl_matrix *a, double complex *values)
{
    gsl_vector_complex_view out = gsl_vector_complex_view_array((double *)values, a->size1);
    gsl_eigen_nonsymm_workspace *work = gsl_eigen_nonsymm_alloc(a->size1);
    gsl_eigen_nonsymm_params(0, 1, work);
    int status = gsl_eigen_nonsymm(a, &out.vector, work);
    gsl_eigen_nonsymm_free(work);
    return status == GSL_SUCCESS;
}

gboolean ss_eigenvalues(size_t n, const double *a, double complex *values)
{
    if (n == 0 || !ss_all_finite(a, n * n))
        return n == 0;

    /* Scaling by a power of 2 is exact, and keeps the iteration's squares in range. */
    int exponent = 0;
    frexp(largest(n * n, a), &exponent);
    g_autofree double *scaled = g_memdup2(a, n * n * sizeof *a);
    for (size_t i = 0; i < n * n; i++)
        scaled[i] = ldexp(scaled[i], -exponent);

    gsl_matrix_view view = gsl_matrix_view_array(scaled, n, n);
    if (!(is_symmetric(n, a) ? symmetric_eigenvalues : general_eigenvalues)(&view.matrix, values))
        return FALSE;
    for (size_t i = 0; i < n; i++)
        values[i] = CMPLX(ldexp(creal(values[i]), exponent), ldexp(cimag(values[i]), exponent));
    ss_eigenvalues_sort(values, n);
    return ss_all_finite((const double *)values, 2 * n);
}

/* The QZ algorithm gives λ = α/β; a β at rounding level belongs to a constraint. */
static gboolean qz_eigenvalues(size_t n, double *m, double *j, double complex *values,
                               size_t *count)
{
    g_autofree double *beta = g_new(double, n);
    gsl_matrix_view a = gsl_matrix_view_array(j, n, n), b = gsl_matrix_view_array(m, n, n);
    gsl_vector_complex_view alphas = gsl_vector_complex_view_array((double *)values, n);
    gsl_vector_view betas = gsl_vector_view_array(beta, n);
    gsl_eigen_gen_workspace *work = gsl_eigen_gen_alloc(n);
    int status = gsl_eigen_gen(&a.matrix, &b.matrix, &alphas.vector, &betas.vector, work);
    gsl_eigen_gen_free(work);
    if (status != GSL_SUCCESS)
        return FALSE;

    *count = 0;
    for (size_t i = 0; i < n; i++)
        if (fabs(beta[i]) > 100 * (double)n * DBL_EPSILON)
            values[(*count)++] = values[i] / beta[i];
    ss_eigenvalues_sort(values, *count);
    return ss_all_finite((const double *)values, 2 * *count);
}

gboolean ss_generalized_eigenvalues(size_t n, const double *m, const double *j,
                                    double complex *values, size_t *count)
{
    *count = n;
    if (n == 0 || !ss_all_finite(m, n * n) || !ss_all_finite(j, n * n))
        return n == 0;

    /* With the rows of M scaled to 1, a small ε is not mistaken for a constraint. */
    gboolean diagonal = is_regular_diagonal(n, m);
    g_autofree double *a = g_new(double, n *n);
    g_autofree double *b = g_new(double, n *n);
    for (size_t i = 0; i < n; i++) {
        double scale = diagonal ? m[i * n + i] : largest(n, m + i * n);
        if (scale == 0)
            scale = fmax(largest(n, j + i * n), DBL_MIN);
        for (size_t k = i * n; k < (i + 1) * n; k++) {
            a[k] = j[k] / scale;
            b[k] = m[k] / scale;
        }
    }
    if (diagonal)
        return ss_eigenvalues(n, a, values);
    return ss_all_finite(a, n * n) && qz_eigenvalues(n, b, a, values, count);
}
