#include "analysis/check/solvers/differences.h"

#include "expr/lanes.h"

#include <string.h>

/* A step aims at this error, so that few are rejected. Another order must promise more. */
#define AIM 0.25F
#define RELUCTANCE 1.5F

void ss_differences_init(SsDifferences *past, SsOde *ode, const SsProblem *problem)
{
    const size_t n = ode->n, m = ode->system->equations.n_parameters;
    *past = (SsDifferences){.ode = ode,
                            .rows = g_new0(double, (SS_MOST_DIFFERENCES + 3) * n + m),
                            .has_delays = problem->model && problem->model->has_delays};
    past->miss = past->rows + SS_MOST_DIFFERENCES * n;
    past->y = past->miss + n;
    past->y_new = past->y + n;
    past->parameters = past->y_new + n;
}

void ss_differences_clear(SsDifferences *past)
{
    g_free(past->rows);
}

static gboolean is_near(const SsOde *ode, const double *a, const double *b)
{
    for (size_t i = 0; i < ode->n; i++)
        if (!(fabs(a[i] - b[i]) <= ode->atols[i] + ode->rtol * fabs(a[i])))
            return FALSE;
    return TRUE;
}

SsStepStart ss_differences_start(SsDifferences *past, const SsStep *step)
{
    const SsOde *ode = past->ode;
    const size_t bytes = ode->system->equations.n_parameters * sizeof(double);
    SsStepStart start = past->count > 0 ? step->start : SS_START_FRESH;
    if (start == SS_START_FRESH && past->count > 0 &&
        memcmp(past->parameters, ode->parameters, bytes) == 0) {
        if (step->t == past->t && is_near(ode, step->y, past->y))
            start = SS_START_RETRIED;
        else if (!past->has_delays && step->t == past->t + past->h &&
                 is_near(ode, step->y, past->y_new))
            start = SS_START_CONTINUED;
    }
    if (start == SS_START_FRESH) {
        memcpy(past->parameters, ode->parameters, bytes);
        past->count = 0;
    }
    past->t = step->t;
    memcpy(past->y, step->y, ode->n * sizeof(double));
    past->y_new[0] = NAN;
    return start;
}

SS_VECTORIZED void ss_differences_plan(SsDifferences *past, double h, guint used)
{
    past->h = h;
    past->used = used;
    past->beta[0] = past->w[0][0] = 1;
    for (guint j = 0; j <= used && j < past->count; j++) {
        const double span = h + past->ages[j], share = h / span;
        if (j + 1 < past->count)
            past->beta[j + 1] = past->beta[j] * (span / past->ages[j + 1]);
        const double *from = past->w[j];
        double *to = past->w[j + 1];
        to[0] = (1 - share) * from[0];
        for (guint p = 1; p < SS_MOST_DIFFERENCES; p++)
            to[p] = (1 - share) * from[p] + share * from[p - 1];
    }
}

/* out = origin + Σ factors_j rows_j. Four sums at a time stay in registers. */
SS_KERNEL void add_rows(size_t n, const double *origin, const double *factors, const double *rows,
                        guint count, double *out)
{
    size_t i = 0;
    for (; i + SS_LANES <= n; i += SS_LANES) {
        SsLanes sum = SS_SPLAT(0);
        for (size_t j = count; j-- > 0;)
            sum += factors[j] * *(const SsLanes *)(rows + j * n + i);
        *(SsLanes *)(out + i) = origin ? *(const SsLanes *)(origin + i) + sum : sum;
    }
    for (; i < n; i++) {
        double sum = 0;
        for (size_t j = count; j-- > 0;)
            sum += factors[j] * rows[j * n + i];
        out[i] = origin ? origin[i] + sum : sum;
    }
}

SS_VECTORIZED void ss_differences_combine(const SsDifferences *past, const double *origin,
                                          const double *weights, double *out)
{
    double factors[SS_MOST_DIFFERENCES];
    for (guint j = 0; j < past->used; j++)
        factors[j] = (weights ? weights[j] : 1) * past->beta[j];
    add_rows(past->ode->n, origin, factors, past->rows, past->used, out);
}

SS_VECTORIZED void ss_differences_measure(const SsDifferences *past, const SsStep *step,
                                          double norms[3])
{
    const SsOde *ode = past->ode;
    const size_t n = ode->n, used = past->used;
    const double *below = past->rows + (used - 1) * n, *above = below + n;
    const double to_below = past->beta[used - 1], to_above = past->beta[used];
    SsLanes sums = SS_SPLAT(0), greatest = SS_SPLAT(0);
    for (size_t i = 0; i < n; i++) {
        const double size = MAX(fabs(step->y[i]), fabs(step->y_new[i]));
        const double weight = 1 / (ode->atols[i] + ode->rtol * size + DBL_MIN);
        const SsLanes ratios =
            weight * (past->miss[i] + (SsLanes){to_below * below[i], 0, -to_above * above[i], 0});
        const SsLanes squares = ratios * ratios;
        const SsLaneBits larger = (SsLaneBits)(squares > greatest);
        sums += squares;
        greatest = (SsLanes)(((SsLaneBits)squares & larger) | ((SsLaneBits)greatest & ~larger));
    }
    for (int k = 0; k < 3; k++)
        norms[k] = ss_norm_of_squares(n, sums[k], greatest[k]);
    if (used >= past->count)
        norms[2] = INFINITY;
}

/* Term m is minus the sum of the coefficients from θ^(m + 2) up. */
SS_VECTORIZED void ss_differences_finish(SsDifferences *past, SsStep *step, gboolean integrates)
{
    const size_t n = past->ode->n;
    const guint used = past->used, lowest = integrates ? 1 : 2;
    double factors[SS_MOST_DIFFERENCES] = {0}, of_miss = 0;
    step->terms = used + 1 - lowest;
    for (guint m = step->terms; m-- > 0;) {
        const guint power = m + lowest;
        const double scale = integrates ? -past->h / (power + 1) : -1;
        for (guint j = power; j < used; j++)
            factors[j] += scale * past->beta[j] * past->w[j][power];
        of_miss += scale * past->w[used][power];
        double *term = step->dense + m * n;
        for (size_t i = 0; i < n; i++)
            term[i] = of_miss * past->miss[i];
        add_rows(n, term, factors + power, past->rows + power * n, used - power, term);
    }
    memcpy(past->y_new, step->y_new, n * sizeof(double));
}

SS_VECTORIZED void ss_differences_advance(SsDifferences *past)
{
    const size_t n = past->ode->n, used = past->used;
    double *top = past->rows + used * n;
    const gboolean has_more = used < past->count;
    for (size_t i = 0; has_more && i < n; i++)
        top[n + i] = past->miss[i] - past->beta[used] * top[i];
    memcpy(top, past->miss, n * sizeof *top);
    for (size_t j = used; j-- > 0;) {
        double *row = past->rows + j * n;
        const double beta = past->beta[j];
        for (size_t i = 0; i < n; i++)
            row[i] = row[n + i] + beta * row[i];
    }
    past->count = past->used + 1 + (guint)has_more;
    for (guint j = past->count; j-- > 1;)
        past->ages[j] = past->ages[j - 1] + past->h;
}

double ss_choose_order(const double errors[3], guint *order)
{
    const guint present = *order;
    float best = -INFINITY;
    for (guint k = 0; k < 3; k++) {
        if (!(errors[k] < INFINITY))
            continue;
        const float error = (float)CLAMP(errors[k], 1e-30, 1e30) * (k == 1 ? 1 : RELUCTANCE);
        const float gain = log2f(AIM / error) / (float)(present + k);
        if (gain > best) {
            best = gain;
            *order = present + k - 1;
        }
    }
    return exp2f(best);
}
