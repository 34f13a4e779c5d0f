#include "numeric/band.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

struct SsBand {
    size_t n, below, above;
    gsl_matrix *entries; /* a row for each column of the matrix, with room for fill-in first */
    gsl_vector_uint *pivots;
    double *row_scale;
};

SsBand *ss_band_new(size_t n, size_t below, size_t above)
{
    below = MIN(below, n - 1);
    above = MIN(above, n - 1);
    SsBand *band = g_new(SsBand, 1);
    *band = (SsBand){n,
                     below,
                     above,
                     gsl_matrix_calloc(n, 2 * below + above + 1),
                     gsl_vector_uint_alloc(n),
                     g_new(double, n)};
    return band;
}

void ss_band_free(SsBand *band)
{
    if (!band)
        return;
    gsl_matrix_free(band->entries);
    gsl_vector_uint_free(band->pivots);
    g_free(band->row_scale);
    g_free(band);
}

static double *entry(const SsBand *band, size_t row, size_t column)
{
    return band->entries->data + column * band->entries->tda + band->below + band->above + row -
           column;
}

void ss_band_zero(SsBand *band)
{
    gsl_matrix_set_zero(band->entries);
}

void ss_band_add(SsBand *band, size_t row, size_t column, double value)
{
    g_return_if_fail(row <= column + band->below && column <= row + band->above);
    *entry(band, row, column) += value;
}

static gboolean balance_row(SsBand *band, size_t row, const double *sizes)
{
    const size_t first = row - MIN(row, band->below), last = MIN(row + band->above, band->n - 1);
    double sum = 0;
    for (size_t column = first; column <= last; column++)
        sum += fabs(*entry(band, row, column)) * (sizes ? sizes[column] : 1);
    band->row_scale[row] = 1 / sum;
    for (size_t column = first; column <= last; column++)
        *entry(band, row, column) *= band->row_scale[row];
    return isfinite(sum) && isfinite(band->row_scale[row]);
}

gboolean ss_band_factor(SsBand *band, const double *sizes)
{
    for (size_t row = 0; row < band->n; row++)
        if (!balance_row(band, row, sizes))
            return FALSE;
    if (gsl_linalg_LU_band_decomp(band->n, band->below, band->above, band->entries, band->pivots) !=
        0)
        return FALSE;
    for (size_t i = 0; i < band->n; i++)
        if (!isfinite(1 / *entry(band, i, i)))
            return FALSE;
    return TRUE;
}

gboolean ss_band_solve(const SsBand *band, double *r)
{
    for (size_t i = 0; i < band->n; i++)
        r[i] *= band->row_scale[i];
    gsl_vector_view x = gsl_vector_view_array(r, band->n);
    gboolean finite = gsl_linalg_LU_band_svx(band->below, band->above, band->entries, band->pivots,
                                             &x.vector) == 0;
    for (size_t i = 0; finite && i < band->n; i++)
        finite = isfinite(r[i]);
    return finite;
}
