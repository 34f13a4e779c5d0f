/* All roots of a polynomial with complex coefficients; GSL's solver takes only real ones. */
#pragma once

#include "numeric/complex.h"
#include <glib.h>

/* The roots of c[0] + c[1] x + … + c[degree] x^degree, where c[degree] is not 0. If `warm`, then
 * `roots` holds those of a nearby polynomial, and the search starts from them. */
void ss_complex_roots(const double complex *c, size_t degree, gboolean warm, double complex *roots);
