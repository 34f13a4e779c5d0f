#include "analysis/instability.h"

#include "methods/production/growth.h"
#include "numeric/eigen.h"

#include <math.h>

#define EIGEN_OPERATIONS 3e7 /* n³ for each sample */
#define MOST_SAMPLES 1500

gboolean ss_has_moved(const SsSolution *solution, size_t state, double t)
{
    const size_t last = MIN(ss_solution_locate(solution, t) + 1, ss_solution_nodes(solution) - 1);
    size_t lowest, highest;
    ss_solution_extremes(solution, state, 0, last, &lowest, &highest);
    return ss_solution_values(solution, lowest)[state] !=
           ss_solution_values(solution, highest)[state];
}

static double sunken_rate(const SsOde *ode, const double *y, const gboolean *still, double sense)
{
    g_autofree gboolean *held = g_new(gboolean, ode->n);
    gboolean any = FALSE;
    for (size_t i = 0; i < ode->n; i++) {
        held[i] = still[i] || fabs(y[i]) >= ode->atol;
        any |= !held[i];
    }
    return any ? ss_growth_rate_holding(ode, held, sense) : 0;
}

/* Adds a gain that ends at t. */
static void extend(SsStretch *present, SsStretch *best, double gain, gboolean may_break, double t)
{
    present->gain += gain;
    if (present->gain <= 0 || (gain <= 0 && !may_break))
        *present = (SsStretch){t, 0};
    if (present->gain > best->gain)
        *best = *present;
}

void ss_find_growth(const SsProblem *problem, const SsSolution *along,
                    SsStretch best[SS_N_STRETCHES])
{
    SsStretch present[SS_N_STRETCHES];
    for (int kind = 0; kind < SS_N_STRETCHES; kind++)
        present[kind] = best[kind] = (SsStretch){problem->t0, 0};
    const double n = (double)problem->system->equations.n, sense = problem->t1 - problem->t0;
    g_autoptr(SsOde) ode = n <= SS_DENSE_EIGEN_LIMIT ? ss_ode_new(problem) : NULL;
    if (!ode)
        return;
    const size_t steps = ss_solution_nodes(along) - 1;
    const size_t samples = (size_t)CLAMP(EIGEN_OPERATIONS / (n * n * n), 16,
                                         (double)MIN(MOST_SAMPLES, 2 * steps + 64));
    g_autofree double *y = g_new(double, ode->n);
    g_autofree gboolean *still = g_new0(gboolean, ode->n);
    double before = problem->t0;
    for (size_t k = 1; k <= samples && !ss_problem_is_cancelled(problem); k++) {
        const double place = (double)(steps * k) / (double)samples, node = ceil(place);
        const double t = ss_solution_time(along, (size_t)node) -
                         (node - place) * ss_solution_step(along, (size_t)node);
        const double middle = (before + t) / 2, length = fabs(t - before);
        before = t;
        for (size_t i = 0; i < ode->n; i++)
            still[i] = (k == 1 || still[i]) && !ss_has_moved(along, i, middle);
        if (length == 0 || !ss_solution_at(along, middle, y) || !ss_ode_linearize(ode, middle, y))
            continue;
        const double rate = ss_growth_rate(ode, still, sense);
        const double sunken = rate > 0 ? sunken_rate(ode, y, still, sense) : 0;
        for (int kind = 0; kind < SS_N_STRETCHES; kind++)
            extend(&present[kind], &best[kind],
                   length * (kind == SS_STRETCH_SUNKEN ? sunken : rate), kind == SS_STRETCH_OVERALL,
                   t);
    }
}

int ss_find_seed(const SsProblem *problem, const SsSolution *solution, double t, double small)
{
    const size_t n = problem->system->equations.n;
    g_autofree double *y = g_new(double, n);
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    if (!ode || !ss_solution_at(solution, t, y) || !ss_ode_linearize(ode, t, y))
        return SS_NOT_FOUND;
    g_autofree gboolean *held = g_new0(gboolean, n);
    for (size_t i = 0; i < n; i++)
        held[i] = fabs(y[i]) >= small || !ss_has_moved(solution, i, t);
    const double sense = problem->t1 - problem->t0, rate = ss_growth_rate_holding(ode, held, sense);
    for (size_t i = 0; i < n && rate > 0 && !ss_problem_is_cancelled(problem); i++) {
        if (held[i])
            continue;
        held[i] = TRUE;
        if (ss_growth_rate_holding(ode, held, sense) < rate / 2)
            return (int)i;
    }
    return SS_NOT_FOUND;
}
