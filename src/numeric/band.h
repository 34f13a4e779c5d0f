/* A banded linear system, solved by GSL's elimination with partial pivoting. */
#pragma once

#include <glib.h>

typedef struct SsBand SsBand;

/* With so many diagonals below and above the main one. All entries begin as 0. */
SsBand *ss_band_new(size_t n, size_t below, size_t above);
void ss_band_free(SsBand *band);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsBand, ss_band_free)

void ss_band_zero(SsBand *band);
void ss_band_add(SsBand *band, size_t row, size_t column, double value);

/* `sizes` are the unknowns' magnitudes, by which rows are balanced before pivoting; NULL for all
 * alike. Returns FALSE if the matrix is singular. */
gboolean ss_band_factor(SsBand *band, const double *sizes);

/* Overwrites r with x, and returns whether x is finite. */
gboolean ss_band_solve(const SsBand *band, double *r);
