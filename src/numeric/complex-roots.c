/* The Ehrlich–Aberth iteration: Newton's method for all roots at once, each repelled by the rest,
 *
 *     x_i ← x_i − 1 / (p'(x_i)/p(x_i) − Σ_{j≠i} 1/(x_i − x_j)). */
#include "numeric/complex-roots.h"

#include <float.h>
#include <math.h>

enum {
    WARM_SWEEPS = 8,
    COLD_SWEEPS = 300
};

static double squared(double complex x)
{
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

/* Several times faster than C's complex division, which guards against overflow. */
static double complex reciprocal(double complex x)
{
    return conj(x) * (1 / squared(x));
}

/* Moves root i, unless p is already lost in its rounding error there. Returns whether it was. */
static gboolean improve(const double complex *c, size_t degree, double complex *roots, size_t i)
{
    double complex x = roots[i], p = c[degree], slope = 0;
    double radius = sqrt(squared(x)), terms = fabs(creal(p)) + fabs(cimag(p));
    for (size_t k = degree; k-- > 0;) {
        slope = slope * x + p;
        p = p * x + c[k];
        terms = terms * radius + fabs(creal(c[k])) + fabs(cimag(c[k]));
    }
    if (fabs(creal(p)) + fabs(cimag(p)) <= 8 * DBL_EPSILON * terms)
        return TRUE;

    double complex repulsion = 0;
    for (size_t j = 0; j < degree; j++)
        if (j != i)
            repulsion += reciprocal(x - roots[j]);
    p /= terms;
    slope /= terms;
    double complex correction = p * reciprocal(slope - p * repulsion);
    if (isfinite(squared(correction)))
        roots[i] -= correction;
    return FALSE;
}

static gboolean converge(const double complex *c, size_t degree, double complex *roots, int sweeps)
{
    for (int sweep = 0; sweep < sweeps; sweep++) {
        gboolean settled = TRUE;
        for (size_t i = 0; i < degree; i++)
            settled &= improve(c, degree, roots, i);
        if (settled)
            return TRUE;
    }
    return FALSE;
}

void ss_complex_roots(const double complex *c, size_t degree, gboolean warm, double complex *roots)
{
    while (degree > 0 && c[0] == 0) {
        roots[--degree] = 0;
        c++;
    }
    if (degree == 1)
        roots[0] = -c[0] / c[1];
    if (degree <= 1 || (warm && converge(c, degree, roots, WARM_SWEEPS)))
        return;

    /* A circle of the roots' mean size, turned so that no symmetry can trap the iteration. */
    double radius = pow(cabs(c[0] / c[degree]), 1.0 / degree);
    for (size_t i = 0; i < degree; i++)
        roots[i] = radius * cexp(I * (0.4 + 2 * G_PI * i / degree));
    converge(c, degree, roots, COLD_SWEEPS);
}
