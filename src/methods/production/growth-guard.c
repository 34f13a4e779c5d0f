#include "methods/production/growth-guard.h"

#include "methods/production/steppers.h"
#include "solve/passes/growth.h"

#include <math.h>
#include <string.h>

#define MOST_GROWTH 3.0 /* h Re λ */

/* A mode is left alone while it gains less than this in a step, or MOST_GROWTH in the whole run. */
#define LEAST_GROWTH 0.1

/* At its resolution a step damps by 1%. A mode that gains less than this in such a step needs a
 * shorter one; against its gain, the damping falls as h to the method's order. */
#define AMPLE_GROWTH 0.05
#define LEAST_ORDER 5

#define LEAST_RETRY 0.3 /* of a step that was too long */

#define TINY_SYSTEM 6       /* up to which a power of J is cheaper than its eigenvalues */
#define RESOLUTION_MARGIN 2 /* so that even a weak growth outweighs the step's damping */

/* Routine tests take this share of the steps' work, and come at least so often in the span, and at
 * its end. */
#define TEST_SHARE 0.01
#define CLOSE_SHARE 0.1
#define CLOSE_SAVINGS 1e6 /* to begin with: a millisecond, for a small model hundreds of tests */
#define LEAST_TESTS 2
#define NEARLY_ALL (1 - 1e-9) /* of the span: the steps add up to it only within rounding */

/* For short steps the determinant is that of M/h. */
static int sign_without_growth(const SsOde *ode)
{
    int sign = ode->mass_is_diagonal && !ode->mass_is_singular;
    for (size_t i = 0; i < ode->n && sign != 0; i++)
        sign *= ode->mass_diagonal[i] * ode->span < 0 ? -1 : 1;
    return sign;
}

/* A step's operations, as measured for Radau on chemical kinetics. */
static double step_work(const SsOde *ode)
{
    return 1500 + 300 * (double)ode->n + 40 * (double)ode->pattern.n_entries;
}

void ss_growth_guard_init(SsGrowthGuard *guard, SsOde *ode)
{
    *guard = (SsGrowthGuard){.ode = ode,
                             .diagonal = g_new(int, ode->n),
                             .limit = INFINITY,
                             .tested_at = ode->start,
                             .sign = sign_without_growth(ode),
                             .credit = -step_work(ode),
                             .wage = TEST_SHARE * step_work(ode)};
    for (size_t j = 0; j < ode->n; j++)
        for (int k = ode->pattern.column_start[j]; k < ode->pattern.column_start[j + 1]; k++)
            if ((size_t)ode->pattern.row[k] == j)
                guard->diagonal[j] = k;
}

void ss_growth_guard_clear(SsGrowthGuard *guard)
{
    g_free(guard->diagonal);
    g_free(guard->perron);
}

void ss_growth_guard_watch_closely(SsGrowthGuard *guard)
{
    guard->credit = CLOSE_SAVINGS;
    guard->wage *= CLOSE_SHARE / TEST_SHARE;
    guard->perron = g_new(double, 2 * guard->ode->n);
    for (size_t i = 0; i < guard->ode->n; i++)
        guard->perron[i] = 1;
}

static void spend(SsGrowthGuard *guard, double work)
{
    guard->credit = (guard->perron ? guard->credit : fmin(guard->credit, 0)) - work;
}

static gboolean excites_itself(const SsGrowthGuard *guard, double h)
{
    const SsOde *ode = guard->ode;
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

/* Whether the last test's limit cuts the next step. */
static gboolean is_limited(const SsGrowthGuard *guard, const SsStep *step)
{
    return fabs(step->h_next) > guard->limit;
}

/* A guard that watches closely spends nothing on a step that surely follows every mode. */
static gboolean saves_its_test(const SsGrowthGuard *guard, const SsStep *step)
{
    const SsOde *ode = guard->ode;
    return guard->perron && ode->mass_is_diagonal && !ode->mass_is_singular &&
           fabs(longer_size(step)) * ss_radius_sweep(ode, guard->perron, guard->perron + ode->n) <=
               SS_GROWTH_LENIENCE * guard->resolution;
}

/* A large system's cheap suspicions are often idle, and its tests dear: they wait for credit. */
static gboolean needs_test(const SsGrowthGuard *guard, const SsStep *step, int sign)
{
    const SsOde *ode = guard->ode;
    if ((guard->credit >= 0 && (is_limited(guard, step) || !saves_its_test(guard, step))) ||
        fabs(step->t + step->h - ode->start) >= NEARLY_ALL * fabs(ode->span) ||
        fabs(step->t + step->h - guard->tested_at) * LEAST_TESTS > fabs(ode->span))
        return TRUE;
    if (is_limited(guard, step) && !ode->pattern.elimination)
        return FALSE;
    return ode->tests_every_step || is_limited(guard, step) ||
           (ode->pattern.elimination &&
            (sign != guard->sign || excites_itself(guard, longer_size(step))));
}

gboolean ss_growth_guard_is_due(SsGrowthGuard *guard, const SsStep *step, int sign)
{
    guard->credit += guard->wage;
    if (needs_test(guard, step, sign) || is_limited(guard, step))
        return TRUE;
    guard->untested_step = fabs(step->h);
    return FALSE;
}

static double limit_for(const SsGrowthGuard *guard, SsAbscissa growth)
{
    if (!(growth.rate > 0))
        return INFINITY;
    const double h = fmin(MOST_GROWTH / growth.rate, guard->resolution / growth.modulus);
    return h * fmin(1, pow(h * growth.rate / AMPLE_GROWTH, 1. / LEAST_ORDER));
}

void ss_growth_guard_set_resolution(SsGrowthGuard *guard, double resolution)
{
    guard->resolution = resolution;
    guard->limit = limit_for(guard, guard->growth);
}

/* At least the spectral radius of a tiny system: the eighth root of the norm of J⁸. */
static double bound_radius(const SsOde *ode)
{
    const size_t n = ode->n;
    double powers[2][TINY_SYSTEM * TINY_SYSTEM], sum = 0;
    ss_pattern_to_dense(&ode->pattern, ode->jacobian, powers[1]);
    for (int turn = 0; turn < 3; turn++) {
        const double *a = powers[!(turn % 2)];
        double *square = memset(powers[turn % 2], 0, sizeof *powers);
        for (size_t i = 0; i < n; i++)
            for (size_t k = 0; k < n; k++)
                for (size_t j = 0; j < n; j++)
                    square[i * n + j] += a[i * n + k] * a[k * n + j];
    }
    for (size_t k = 0; k < n * n; k++)
        sum += fabs(powers[0][k]);
    return sqrt(sqrt(sqrt(sum + DBL_MIN)));
}

/* By the ode's Jacobian, for steps of about h. */
static SsAbscissa find_growth(SsGrowthGuard *guard, const SsStep *step, double h)
{
    const SsOde *ode = guard->ode;
    /* A step that resolves every mode needs no eigenvalues. The worst is assumed, so that a longer
     * step is tested again. */
    if (ode->n <= TINY_SYSTEM && ode->mass_is_identity) {
        const double radius = bound_radius(ode);
        const SsAbscissa worst = {radius, RESOLUTION_MARGIN * radius, 0};
        if (isfinite(radius) && h <= limit_for(guard, worst)) {
            spend(guard, step_work(ode));
            return worst;
        }
    }
    const double slowest = MOST_GROWTH / fabs(ode->span);
    const gboolean is_alert = ode->tests_every_step || guard->perron || is_limited(guard, step);
    const double least_rate = is_alert ? slowest : fmax(slowest, LEAST_GROWTH / h);
    const SsAbscissa growth = ss_growth(ode, NULL, least_rate, guard->resolution / h, NULL);
    spend(guard, growth.work);
    if (h <= limit_for(guard, growth))
        return growth;
    g_autofree gboolean *unexcited = g_new(gboolean, ode->n);
    gboolean any = FALSE;
    for (size_t i = 0; i < ode->n; i++)
        any |= unexcited[i] = step->y_new[i] == step->y[i] && !(ode->shaken && ode->shaken[i] != 0);
    if (!any)
        return growth;
    ss_keep_unexcited(ode, unexcited);
    return ss_growth(ode, unexcited, least_rate, guard->resolution / h, NULL);
}

/* Growth has turned up. If it lay at the end of the step before too, that one has damped it. */
static void look_back(SsGrowthGuard *guard, const SsStep *step)
{
    const double h = guard->untested_step;
    SsOde *ode = guard->ode;
    if (h > 0 && ode->pass && ss_ode_linearize(ode, step->t, step->y))
        ode->pass->missed_growth |=
            h > SS_GROWTH_LENIENCE * limit_for(guard, find_growth(guard, step, h));
}

gboolean ss_growth_guard_allows(SsGrowthGuard *guard, SsStep *step, int sign)
{
    const gboolean is_tested = needs_test(guard, step, sign);
    if (is_tested) {
        const double h = fabs(longer_size(step));
        const SsAbscissa growth = find_growth(guard, step, h);
        guard->sign = growth.rate * h < LEAST_GROWTH ? sign : guard->sign;
        guard->growth = growth;
        guard->limit = limit_for(guard, growth);
        guard->tested_at = step->t + step->h;
    }
    const gboolean stands = fabs(step->h) <= SS_GROWTH_LENIENCE * guard->limit;
    const double next = stands ? fmin(fabs(step->h_next), guard->limit)
                               : fmax(guard->limit, LEAST_RETRY * fabs(step->h));
    step->h_next = copysign(next, step->h);
    if (!stands) {
        look_back(guard, step);
        guard->credit = guard->perron ? fmax(guard->credit, 0) : 0; /* the retry is tested too */
    }
    guard->untested_step = stands && !is_tested ? fabs(step->h) : 0;
    return stands;
}
