/* For any positive v, the spectral radius of J is at most the largest (|J| v)_i / v_i: Collatz and
 * Wielandt's bound. Power iteration on |J| lowers it, and takes the variables' units out of it. */
#include "methods/production/steppers.h"
#include "numeric/eigen.h"

#define MOST_SWEEPS 20
#define SETTLED 0.97 /* a sweep that gains less than this is the last */

/* Of the bound, added to |J|'s diagonal. It keeps v positive, and ends the swinging of a cycle. */
#define SHIFT 0.1
#define LEAST_ENTRY 1e-100 /* of v */

#define RITZ_MARGIN 1.1 /* Ritz values approach the spectrum's edge from within */

double ss_radius_sweep(const SsOde *ode, double *v, double *product)
{
    const SsPattern *pattern = &ode->pattern;
    for (size_t i = 0; i < ode->n; i++)
        product[i] = 0;
    for (size_t j = 0; j < ode->n; j++)
        for (int k = pattern->column_start[j]; k < pattern->column_start[j + 1]; k++)
            product[pattern->row[k]] += fabs(ode->jacobian[k]) * v[j];
    double bound = 0;
    for (size_t i = 0; i < ode->n; i++) {
        product[i] /= fabs(ode->mass_diagonal[i]);
        bound = MAX(bound, product[i] / v[i]);
    }
    for (size_t i = 0; i < ode->n && bound > 0; i++)
        v[i] = MAX((product[i] / bound + SHIFT * v[i]) * (1 / (1 + SHIFT)), LEAST_ENTRY);
    return bound;
}

double ss_radius_bound(SsOde *ode, double t, const double *y, double *perron)
{
    if (!ss_ode_linearize(ode, t, y))
        return INFINITY;
    if (!ode->mass_is_diagonal || ode->mass_is_singular) {
        size_t count = 0;
        g_autofree double complex *values =
            ss_outer_eigenvalues(&ode->pattern, ode->mass, ode->jacobian, &count);
        return count > 0 ? RITZ_MARGIN * cabs(values[0]) : 0;
    }
    for (size_t i = 0; i < ode->n; i++)
        perron[i] = perron[i] > 0 ? perron[i] : 1;
    g_autofree double *product = g_new(double, ode->n);
    double bound = INFINITY;
    for (int k = 0; k < MOST_SWEEPS; k++) {
        const double before = bound;
        bound = fmin(bound, ss_radius_sweep(ode, perron, product));
        if (!(bound < SETTLED * before))
            break;
    }
    return bound;
}
