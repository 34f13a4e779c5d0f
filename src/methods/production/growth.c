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

static double longer_size(const SsStep *step)
{
    return step->h_next / step->h > 1 ? step->h_next : step->h;
}

gboolean ss_growth_is_suspected(SsGrowthGuard *guard, const SsOde *ode, const SsStep *step,
                                int sign)
{
    guard->trusted -= guard->trusted > 0;
    return guard->trusted == 0 &&
           (sign != guard->sign || excites_itself(guard, ode, longer_size(step)));
}

static double fastest_growth(const SsOde *ode, const double *jacobian, double sense)
{
    size_t count = 0;
    g_autofree double complex *values =
        ss_sparse_eigenvalues(&ode->pattern, ode->mass, jacobian, &count);
    double rate = values && count > 0 ? -INFINITY : 0;
    for (size_t i = 0; values && i < count; i++)
        rate = MAX(rate, copysign(1, sense) * creal(values[i]) - NOISE * cabs(values[0]));
    return rate;
}

/* Marks the still variables that have no slope, and that no other kind drives. */
static gboolean find_dormant(const SsOde *ode, const gboolean *still, gboolean *dormant)
{
    g_autofree size_t *awake = g_new(size_t, ode->n);
    size_t count = 0;
    for (size_t i = 0; i < ode->n; i++) {
        dormant[i] = still[i] && ode->f[i] == 0 && ode->f_t[i] == 0;
        if (!dormant[i])
            awake[count++] = i;
    }
    for (size_t next = 0; next < count; next++) {
        const int *column = ode->pattern.column_start + awake[next];
        for (int k = column[0]; k < column[1]; k++) {
            const size_t i = (size_t)ode->pattern.row[k];
            if (dormant[i] && (ode->jacobian[k] != 0 || ode->mass[k] != 0)) {
                dormant[i] = FALSE;
                awake[count++] = i;
            }
        }
    }
    return count < ode->n;
}

double ss_growth_rate_holding(const SsOde *ode, const gboolean *held, double sense)
{
    const size_t entries = (size_t)ode->pattern.column_start[ode->n];
    g_autofree double *jacobian = g_memdup2(ode->jacobian, entries * sizeof(double));
    for (size_t k = 0; k < entries; k++) {
        const size_t i = (size_t)ode->pattern.row[k];
        /* A constraint stays, or the pencil would be singular. */
        if (held[i] && ode->mass_diagonal[i] != 0)
            jacobian[k] = 0;
    }
    return fastest_growth(ode, jacobian, sense);
}

/* `rate` is that of all modes. */
static double without_dormant(const SsOde *ode, const gboolean *still, double sense, double rate)
{
    g_autofree gboolean *dormant = g_new(gboolean, ode->n);
    return rate > 0 && find_dormant(ode, still, dormant)
               ? ss_growth_rate_holding(ode, dormant, sense)
               : rate;
}

double ss_growth_rate(const SsOde *ode, const gboolean *still, double sense)
{
    return without_dormant(ode, still, sense, fastest_growth(ode, ode->jacobian, sense));
}

double ss_growth_limit(SsGrowthGuard *guard, const SsOde *ode, const SsStep *step, int sign)
{
    if (!ss_growth_is_suspected(guard, ode, step, sign))
        return INFINITY;
    const double h = longer_size(step);
    if (guard->sign == 0 && sign != 0 && ode->mass_is_diagonal && !ode->mass_is_singular) {
        /* For short steps the determinant is that of M/h. */
        guard->sign = 1;
        for (size_t i = 0; i < ode->n; i++)
            guard->sign *= ode->mass_diagonal[i] * h < 0 ? -1 : 1;
        return ss_growth_limit(guard, ode, step, sign);
    }
    double rate = fastest_growth(ode, ode->jacobian, h);
    if (rate * fabs(h) < 0.1)
        guard->sign = sign;
    if (rate * fabs(h) > MOST_GROWTH) {
        g_autofree gboolean *still = g_new(gboolean, ode->n);
        for (size_t i = 0; i < ode->n; i++)
            still[i] = step->y_new[i] == step->y[i];
        rate = without_dormant(ode, still, h, rate);
    }
    if (rate * fabs(h) > MOST_GROWTH)
        return MOST_GROWTH / rate;
    if (ode->n > SS_ELIMINATION_LIMIT)
        guard->trusted = TRUSTED_STEPS;
    return INFINITY;
}
