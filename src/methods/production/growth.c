#include "methods/production/growth.h"

#include "numeric/eigen.h"
#include "numeric/elimination.h"

#include <math.h>

#define MOST_GROWTH 3.0 /* h Re λ */
#define TRUSTED_STEPS 20

/* Below this fraction of the largest eigenvalue, a positive one may be rounding. */
#define NOISE 1e-13

void ss_growth_guard_init(SsGrowthGuard *guard, const SsOde *ode)
{
    *guard = (SsGrowthGuard){.diagonal = g_new(int, ode->n)};
    for (size_t j = 0; j < ode->n; j++)
        for (int k = ode->pattern.column_start[j]; k < ode->pattern.column_start[j + 1]; k++)
            if ((size_t)ode->pattern.row[k] == j)
                guard->diagonal[j] = k;
}

void ss_growth_guard_clear(SsGrowthGuard *guard)
{
    g_free(guard->diagonal);
}

static gboolean excites_itself(const SsGrowthGuard *guard, const SsOde *ode, double h)
{
    gboolean found = FALSE;
    for (size_t i = 0; i < ode->n; i++) {
        const double m = ode->mass_diagonal[i];
        found |= h * ode->jacobian[guard->diagonal[i]] * m > MOST_GROWTH * m * m;
    }
    return found;
}

gboolean ss_growth_is_suspected(SsGrowthGuard *guard, const SsOde *ode, double h, int sign)
{
    guard->trusted -= guard->trusted > 0;
    return guard->trusted == 0 && (sign != guard->sign || excites_itself(guard, ode, h));
}

double ss_growth_limit(SsGrowthGuard *guard, const SsOde *ode, double h, int sign)
{
    if (!ss_growth_is_suspected(guard, ode, h, sign))
        return INFINITY;
    if (guard->sign == 0 && sign != 0 && ode->mass_is_diagonal && !ode->mass_is_singular) {
        /* For short steps the determinant is that of M/h. */
        guard->sign = 1;
        for (size_t i = 0; i < ode->n; i++)
            guard->sign *= ode->mass_diagonal[i] * h < 0 ? -1 : 1;
        return ss_growth_limit(guard, ode, h, sign);
    }
    size_t count = 0;
    g_autofree double complex *values =
        ss_sparse_eigenvalues(&ode->pattern, ode->mass, ode->jacobian, &count);
    double rate = 0;
    for (size_t i = 0; values && i < count; i++)
        rate = MAX(rate, copysign(1, h) * creal(values[i]) - NOISE * cabs(values[0]));
    if (rate * fabs(h) > MOST_GROWTH)
        return MOST_GROWTH / rate;
    if (rate * fabs(h) < 0.1)
        guard->sign = sign;
    if (ode->n > SS_ELIMINATION_LIMIT)
        guard->trusted = TRUSTED_STEPS;
    return INFINITY;
}
