/* Adams's formulas as predictor and corrector, with an evaluation after each. The past is that of
 * the slopes. The order is that of the predictor; the corrector's is one more. */
#include "analysis/check/solvers/differences.h"
#include "analysis/check/solvers/solvers.h"

#define HIGHEST_ORDER 11

/* A run begins at order 1 with a tiny step, from which it must get away quickly. */
#define STARTING_ORDERS 4
#define STARTING_STRETCH 4
#define LEAST_STARTING_STRETCH 1e-5
#define MOST_STRETCH 2
#define LEAST_STRETCH 0.1
#define AFTER_REJECTION 0.7

typedef struct {
    SsStepper base;
    SsDifferences past;
    guint order;
    double *slope, *expected; /* at the end of the step, by the equations and by the past */
} Adams;

static gboolean find_miss(Adams *self, double t, const double *y)
{
    SsDifferences *past = &self->past;
    if (!ss_ode_slope(past->ode, t, y, self->slope))
        return FALSE;
    for (size_t i = 0; i < past->ode->n; i++)
        past->miss[i] = self->slope[i] - self->expected[i];
    return TRUE;
}

/* The slope at the end of a step is taken when the next begins, once the guards have had their say.
 */
static gboolean take_up_past(Adams *self, const SsStep *step, SsStepStart start)
{
    SsDifferences *past = &self->past;
    if (start == SS_START_CONTINUED && find_miss(self, step->t, step->y)) {
        ss_differences_advance(past);
    } else if (start != SS_START_RETRIED) {
        past->count = ss_ode_slope(past->ode, step->t, step->y, past->rows) ? 1 : 0;
        self->order = 1;
    }
    self->order = MIN(self->order, past->count);
    return past->count > 0;
}

/* h ∫ w_j dθ, for j up to `last`. */
static void integrate_basis(const SsDifferences *past, guint last, double *g)
{
    static const double inverses[SS_MOST_DIFFERENCES] = {1,       1. / 2,  1. / 3,  1. / 4, 1. / 5,
                                                         1. / 6,  1. / 7,  1. / 8,  1. / 9, 1. / 10,
                                                         1. / 11, 1. / 12, 1. / 13, 1. / 14};
    for (guint j = 0; j <= last; j++) {
        double sum = 0;
        for (guint p = 0; p <= j; p++)
            sum += inverses[p] * past->w[j][p];
        g[j] = past->h * sum;
    }
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Adams *self = (Adams *)stepper;
    SsDifferences *past = &self->past;
    if (!take_up_past(self, step, ss_differences_start(past, step)))
        return SS_STEP_UNDEFINED;
    const guint k = self->order;
    const gboolean may_rise = k < past->count && k < HIGHEST_ORDER;
    double g[SS_MOST_DIFFERENCES] = {0}, norms[3];
    ss_differences_plan(past, step->h, k);
    integrate_basis(past, k + (guint)may_rise, g);
    ss_differences_combine(past, step->y, g, step->y_new);
    ss_differences_combine(past, NULL, NULL, self->expected);
    if (!find_miss(self, step->t + step->h, step->y_new))
        return SS_STEP_UNDEFINED;
    for (size_t i = 0; i < past->ode->n; i++)
        step->y_new[i] += g[k] * past->miss[i];

    ss_differences_measure(past, step, norms);
    const double error = fabs(g[k] - g[k - 1]) * norms[1];
    const double errors[] = {k > 1 ? fabs(g[k - 1] - g[k - 2]) * norms[0] : NAN, error,
                             may_rise && error <= 1 ? fabs(g[k + 1] - g[k]) * norms[2] : NAN};
    const double most = !(error <= 1)                     ? AFTER_REJECTION
                        : step->start == SS_START_RETRIED ? 1
                        : k <= STARTING_ORDERS            ? STARTING_STRETCH
                                                          : MOST_STRETCH;
    const double stretch = ss_choose_order(errors, &self->order);
    step->h_next = step->h * CLAMP(stretch, k == 1 ? LEAST_STARTING_STRETCH : LEAST_STRETCH, most);
    if (!(error <= 1))
        return SS_STEP_REJECTED;
    step->bound = SS_BOUND_ACCURACY;
    ss_differences_finish(past, step, TRUE);
    return SS_STEP_ACCEPTED;
}

static void adams_free(SsStepper *stepper)
{
    Adams *self = (Adams *)stepper;
    ss_differences_clear(&self->past);
    g_free(self->slope);
    g_free(self);
}

static SsStepper *stepper_new(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                              GError **error)
{
    Adams *self = g_new0(Adams, 1);
    self->base = (SsStepper){.attempt = attempt,
                             .free = adams_free,
                             .order = HIGHEST_ORDER,
                             .controls_steps = TRUE,
                             .keeps_signs = TRUE};
    ss_differences_init(&self->past, ode, problem);
    self->slope = g_new(double, 2 * ode->n);
    self->expected = self->slope + ode->n;
    return &self->base;
}

const SsMethod ss_reference_adams = {
    .id = "adams",
    .kind = SS_KIND_PRODUCTION,
    .check = {.approximates = SS_APPROXIMATES_TO_TOLERANCE},
    .takes_delays = TRUE,
    .stepper_new = stepper_new,
};
