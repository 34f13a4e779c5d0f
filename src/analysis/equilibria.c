#include "analysis/equilibria.h"

#include "numeric/eigen.h"
#include "solve/ode.h"

#include <gsl/gsl_qrng.h>
#include <math.h>

#define SEEDS 40
#define ITERATIONS 30
#define MOST_FOUND 24
#define NEUTRAL 1e-9

#define NUDGE 1e-5                /* of the box */
#define LEFT_AT_MULTIPLE_ROOT 0.9 /* of the smallest eigenvalue, by one more of Newton's steps */

static gboolean is_autonomous(const SsSystem *system)
{
    for (size_t i = 0; i < system->equations.n; i++)
        if (ss_uses(system->graph, system->equations.rhs[i]) & SS_USES_TIME)
            return FALSE;
    return TRUE;
}

/* For a map the equations are f(y) − y = 0, and M is the identity. */
static gboolean converge(SsOde *ode, SsPencil *pencil, const SsStateBox *box, double shift,
                         double *y)
{
    for (int k = 0; k < ITERATIONS; k++) {
        double step[SS_EQUILIBRIA_MAX_STATES], size = 0;
        if (!ss_ode_linearize(ode, box->t, y) ||
            !ss_pencil_factor(pencil, -shift, ode->mass, 1, ode->jacobian))
            return FALSE;
        for (size_t i = 0; i < ode->n; i++)
            step[i] = ode->f[i] - shift * y[i];
        ss_pencil_solve(pencil, step);
        for (size_t i = 0; i < ode->n; i++) {
            y[i] -= step[i];
            size += fabs(step[i]) / (box->high[i] - box->low[i]);
        }
        if (!(size >= 1e-7))
            return size < 1e-7;
    }
    return FALSE;
}

/* FALSE for one of a continuum, such as a conservation law gives. */
static gboolean classify(SsOde *ode, gboolean is_map, SsEquilibriumKind *kind)
{
    size_t count = 0, growing = 0, neutral = 0;
    g_autofree double complex *values =
        ss_sparse_eigenvalues(&ode->pattern, ode->mass, ode->jacobian, &count);
    gboolean turns = FALSE;
    for (size_t i = 0; values && i < count; i++) {
        if (!is_map && cabs(values[i]) < 1e-15 * cabs(values[0]))
            return FALSE;
        const double rate = is_map ? cabs(values[i]) - 1 : creal(values[i]) / cabs(values[i]);
        growing += rate > NEUTRAL;
        neutral += !(fabs(rate) > NEUTRAL);
        turns |= cimag(values[i]) != 0;
    }
    *kind = growing > 0 && growing + neutral < count ? SS_EQUILIBRIUM_SADDLE
            : growing > 0 ? (turns ? SS_EQUILIBRIUM_UNSTABLE_FOCUS : SS_EQUILIBRIUM_UNSTABLE_NODE)
            : neutral > 0 ? SS_EQUILIBRIUM_NEUTRAL
                          : (turns ? SS_EQUILIBRIUM_STABLE_FOCUS : SS_EQUILIBRIUM_STABLE_NODE);
    return count > 0;
}

static double smallest_eigenvalue(SsOde *ode, double t, const double *y, double shift)
{
    size_t count = 0;
    g_autofree double complex *values =
        ss_ode_linearize(ode, t, y)
            ? ss_sparse_eigenvalues(&ode->pattern, ode->mass, ode->jacobian, &count)
            : NULL;
    double smallest = INFINITY;
    for (size_t i = 0; values && i < count; i++)
        smallest = fmin(smallest, cabs(values[i] - shift));
    return smallest;
}

/* From beside a point of a continuum, Newton's method finds another one. */
static gboolean is_isolated(SsOde *ode, SsPencil *pencil, const SsStateBox *box, double shift,
                            const double *y)
{
    double near[SS_EQUILIBRIA_MAX_STATES] = {0}, distance = 0;
    for (size_t i = 0; i < ode->n; i++)
        near[i] = y[i] + NUDGE * sqrt(2 + (double)i) * (box->high[i] - box->low[i]);
    if (!converge(ode, pencil, box, shift, near))
        return FALSE;
    for (size_t i = 0; i < ode->n; i++)
        distance += fabs(near[i] - y[i]) / (box->high[i] - box->low[i]);
    return distance < NUDGE / 10;
}

/* Beside a multiple root an eigenvalue only seems to have a sign, and fades as it is neared. */
static gboolean examine(SsOde *ode, SsPencil *pencil, const SsStateBox *box, gboolean is_map,
                        SsEquilibrium *point)
{
    if (!is_isolated(ode, pencil, box, is_map, point->y))
        return FALSE;
    const double before = smallest_eigenvalue(ode, box->t, point->y, is_map);
    converge(ode, pencil, box, is_map, point->y);
    const double after = smallest_eigenvalue(ode, box->t, point->y, is_map);
    if (!classify(ode, is_map, &point->kind))
        return FALSE;
    if (after < LEFT_AT_MULTIPLE_ROOT * before)
        point->kind = SS_EQUILIBRIUM_NEUTRAL;
    return TRUE;
}

static gboolean is_new(const GArray *found, const SsStateBox *box, size_t n, const double *y)
{
    for (guint k = 0; k < found->len; k++) {
        double distance = 0;
        for (size_t i = 0; i < n; i++)
            distance += fabs(g_array_index(found, SsEquilibrium, k).y[i] - y[i]) /
                        (box->high[i] - box->low[i]);
        if (distance < 1e-4)
            return FALSE;
    }
    return TRUE;
}

GArray *ss_equilibria(const SsProblem *problem, const SsStateBox *box)
{
    GArray *found = g_array_new(FALSE, FALSE, sizeof(SsEquilibrium));
    const size_t n = problem->system->equations.n;
    g_autoptr(SsOde) ode = n <= SS_EQUILIBRIA_MAX_STATES && is_autonomous(problem->system)
                               ? ss_ode_new(problem)
                               : NULL;
    if (!ode)
        return found;
    const gboolean is_map = problem->model->kind == SS_MODEL_MAP;
    g_autoptr(SsPencil) pencil = ss_pencil_new(&ode->pattern);
    gsl_qrng *spread = gsl_qrng_alloc(gsl_qrng_halton, (guint)n);
    for (int k = 0; k < SEEDS && found->len <= MOST_FOUND; k++) {
        SsEquilibrium point;
        gsl_qrng_get(spread, point.y);
        for (size_t i = 0; i < n; i++)
            point.y[i] = box->low[i] + point.y[i] * (box->high[i] - box->low[i]);
        if (converge(ode, pencil, box, is_map, point.y) && is_new(found, box, n, point.y) &&
            examine(ode, pencil, box, is_map, &point))
            g_array_append_val(found, point);
    }
    gsl_qrng_free(spread);
    return found->len > MOST_FOUND ? g_array_set_size(found, 0) : found;
}
