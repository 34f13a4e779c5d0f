/* The backward differentiation formulas, with the coefficients of the steps as they were taken. The
 * past is that of the values. With its extrapolation p, a step solves M (p' + σe) = f(p + e) for e,
 * by Newton's method: either on factors that serve many steps, or by GMRES. */
#include "analysis/check/solvers/differences.h"
#include "analysis/check/solvers/solvers.h"
#include "expr/lanes.h"
#include "numeric/gmres.h"

#include <string.h>

#define HIGHEST_ORDER 5

/* The formulas are stable only if the steps grow seldom, and not by much. */
#define MOST_STRETCH 2
#define STARTING_STRETCH 10
#define WORTHWHILE_STRETCH 1.1
#define LEAST_STRETCH 0.1
#define AFTER_REJECTION 0.7

#define MOST_ITERATIONS 4
#define NEWTON_ERROR 0.5  /* tolerances, of which e may have about 14 */
#define LINEAR_ERROR 0.25 /* likewise */
#define RATE_MEMORY 0.3   /* of the last rate of convergence, which may have been luck */
#define SLOW_RATE 0.9

/* Factors serve until σ has changed by this ratio, and a rate is believed for so many steps. */
#define STALE_RATIO 1.5
#define STALE_STEPS 40

#define DIFFERENCE_SIZE 1e-8 /* relative, for a product with the Jacobian */

typedef struct {
    SsStepper base;
    SsDifferences past;
    guint order, steady_steps; /* since the order changed or the step grew */
    double t, sigma, rate;     /* of the iteration */
    const double *y;
    double *guess, *guess_slope, *f, *change, *scales, *weights, *shifted;

    SsPencil *pencil; /* NULL with GMRES */
    SsGmres gmres;
    double factored_sigma; /* 0 if the iteration must be prepared anew */
    guint age;             /* of that, in steps */
} Bdf;

/* (1 − M⁻¹J/σ) v, with each variable in units of its tolerance. */
SS_VECTORIZED static gboolean multiply(gpointer data, const double *v, double *out)
{
    const Bdf *self = data;
    SsOde *ode = self->past.ode;
    const size_t n = ode->n;
    const double size = DIFFERENCE_SIZE / ode->rtol * sqrt((double)n), back = size * self->sigma;
    for (size_t i = 0; i < n; i++)
        self->shifted[i] = self->y[i] + size * self->scales[i] * v[i];
    if (!ss_ode_rhs(ode, self->t, self->shifted, out))
        return FALSE;
    for (size_t i = 0; i < n; i++)
        out[i] = v[i] - (out[i] - self->f[i]) / (back * self->scales[i] * ode->mass_diagonal[i]);
    return TRUE;
}

/* r becomes (σM − J)⁻¹ r, nearly. */
SS_KERNEL gboolean solve_linear(Bdf *self, double *r)
{
    const SsOde *ode = self->past.ode;
    const size_t n = ode->n;
    if (self->pencil) {
        /* Halfway between what stiff and slow components would need, for the old σ. */
        const double scale = 2 / (1 + self->sigma / self->factored_sigma);
        ss_pencil_solve(self->pencil, r);
        for (size_t i = 0; i < n; i++)
            r[i] *= scale;
        return TRUE;
    }
    for (size_t i = 0; i < n; i++) {
        self->scales[i] = ode->atols[i] + ode->rtol * fabs(self->y[i]);
        r[i] /= self->sigma * self->scales[i] * ode->mass_diagonal[i];
    }
    if (!ss_gmres_solve(&self->gmres, LINEAR_ERROR * sqrt((double)n), r))
        return FALSE;
    for (size_t i = 0; i < n; i++)
        r[i] *= self->scales[i];
    return TRUE;
}

static gboolean prepare(Bdf *self)
{
    SsOde *ode = self->past.ode;
    self->age = 0;
    self->rate = 1;
    self->factored_sigma = 0;
    if (self->pencil) {
        for (size_t i = 0; i < ode->n; i++)
            self->weights[i] = 1 / (ode->atols[i] + ode->rtol * fabs(self->guess[i]) + DBL_MIN);
        ode->work.factorizations++;
        if (!ss_ode_linearize(ode, self->t, self->guess) ||
            !ss_pencil_factor(self->pencil, self->sigma, ode->mass, -1, ode->jacobian))
            return FALSE;
    }
    self->factored_sigma = self->sigma;
    return TRUE;
}

SS_VECTORIZED static SsStepResult iterate(Bdf *self, SsStep *step)
{
    SsOde *ode = self->past.ode;
    const size_t n = ode->n;
    double *e = memset(self->past.miss, 0, n * sizeof *e), *change = self->change, before = 0;
    self->y = memcpy(step->y_new, self->guess, n * sizeof *e);
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        if (!ss_ode_rhs(ode, self->t, step->y_new, self->f))
            return SS_STEP_UNDEFINED;
        for (size_t i = 0; i < n; i++)
            self->shifted[i] = self->guess_slope[i] + self->sigma * e[i];
        ss_ode_apply_mass(ode, self->shifted, change);
        for (size_t i = 0; i < n; i++)
            change[i] = self->f[i] - change[i];
        if (!solve_linear(self, change))
            break;
        for (size_t i = 0; i < n; i++) {
            e[i] += change[i];
            step->y_new[i] = self->guess[i] + e[i];
        }
        const double size = ss_ode_norm(ode, change, step->y, step->y_new);
        if (k > 0)
            self->rate = MAX(RATE_MEMORY * self->rate, size / before);
        if (size * MIN(self->rate, 1) <= NEWTON_ERROR)
            return SS_STEP_ACCEPTED;
        if (k > 0 && !(size < SLOW_RATE * before))
            break;
        before = size;
    }
    return SS_STEP_DIVERGED;
}

static SsStepResult correct(Bdf *self, SsStep *step)
{
    const double ratio = self->pencil ? self->factored_sigma / self->sigma : 1;
    if (self->factored_sigma != 0 && self->age++ < STALE_STEPS && ratio < STALE_RATIO &&
        ratio * STALE_RATIO > 1) {
        self->rate = MAX(self->rate, fabs(ratio - 1) / (ratio + 1));
        const SsStepResult result = iterate(self, step);
        if (result != SS_STEP_DIVERGED || !self->pencil)
            return result;
    }
    return prepare(self) ? iterate(self, step) : SS_STEP_UNDEFINED;
}

/* A run begins as if it had come along its tangent. */
static gboolean take_up_past(Bdf *self, const SsStep *step, SsStepStart start)
{
    SsDifferences *past = &self->past;
    const size_t n = past->ode->n;
    if (start == SS_START_CONTINUED) {
        ss_differences_advance(past);
    } else if (start == SS_START_FRESH || past->count == 2) {
        if (!ss_ode_slope(past->ode, step->t, step->y, past->rows + n))
            return FALSE;
        for (size_t i = 0; i < n; i++)
            past->rows[n + i] *= step->h;
        past->ages[1] = step->h;
        past->count = 2;
        self->order = 1;
        self->steady_steps = 0;
        self->factored_sigma = 0;
    }
    self->order = MIN(self->order, past->count - 1);
    memcpy(past->rows, step->y, n * sizeof(double));
    return TRUE;
}

/* Returns whether the step is accurate enough. */
static gboolean control(Bdf *self, SsStep *step)
{
    const SsDifferences *past = &self->past;
    const guint k = self->order;
    double errors[3];
    ss_differences_measure(past, step, errors);
    /* At order j, the error is Φ_(j+1) over σ_j and over the time that j + 1 steps span. */
    double sigma = 0;
    for (guint j = 1; j <= k + 1 && j < past->count; j++) {
        sigma += 1 / (step->h + past->ages[j - 1]);
        if (j + 1 >= k)
            errors[j + 1 - k] /= sigma * (step->h + past->ages[j]);
    }
    const gboolean is_accurate = errors[1] <= 1;
    const gboolean is_free = is_accurate && ++self->steady_steps > k;
    if (k == 1 || (is_accurate && !is_free))
        errors[0] = NAN;
    if (k == HIGHEST_ORDER || !is_free)
        errors[2] = NAN;
    double stretch = ss_choose_order(errors, &self->order);
    if (!is_accurate)
        stretch = CLAMP(stretch, LEAST_STRETCH, AFTER_REJECTION);
    else if (is_free && stretch > WORTHWHILE_STRETCH)
        stretch = MIN(stretch, k <= 2 ? STARTING_STRETCH : MOST_STRETCH);
    else
        stretch = MIN(stretch, 1);
    if (stretch > 1 || self->order != k)
        self->steady_steps = 0;
    step->h_next = stretch * step->h;
    return is_accurate;
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Bdf *self = (Bdf *)stepper;
    SsDifferences *past = &self->past;
    if (!take_up_past(self, step, ss_differences_start(past, step)))
        return SS_STEP_UNDEFINED;
    const guint k = self->order;
    double slopes[SS_MOST_DIFFERENCES] = {0}; /* of the w_j, at the end of the step */
    for (guint j = 0; j < k; j++)
        slopes[j + 1] = slopes[j] + 1 / (step->h + past->ages[j]);
    ss_differences_plan(past, step->h, k + 1);
    ss_differences_combine(past, NULL, NULL, self->guess);
    ss_differences_combine(past, NULL, slopes, self->guess_slope);
    self->sigma = slopes[k];
    self->t = step->t + step->h;
    const SsStepResult result = correct(self, step);
    if (result != SS_STEP_ACCEPTED)
        return result;
    if (!control(self, step))
        return SS_STEP_REJECTED;
    step->bound = SS_BOUND_ACCURACY;
    ss_differences_finish(past, step, FALSE);
    return SS_STEP_ACCEPTED;
}

static void bdf_free(SsStepper *stepper)
{
    Bdf *self = (Bdf *)stepper;
    ss_differences_clear(&self->past);
    g_clear_pointer(&self->pencil, ss_pencil_free);
    g_free(self->gmres.basis);
    g_free(self->guess);
    g_free(self);
}

static Bdf *bdf_new(SsOde *ode, const SsProblem *problem)
{
    const size_t n = ode->n;
    Bdf *self = g_new0(Bdf, 1);
    self->base = (SsStepper){.attempt = attempt,
                             .free = bdf_free,
                             .order = HIGHEST_ORDER,
                             .controls_steps = TRUE,
                             .keeps_signs = TRUE};
    ss_differences_init(&self->past, ode, problem);
    self->guess = g_new(double, 7 * n);
    self->guess_slope = self->guess + n;
    self->f = self->guess_slope + n;
    self->change = self->f + n;
    self->scales = self->change + n;
    self->weights = self->scales + n;
    self->shifted = self->weights + n;
    return self;
}

static SsStepper *direct_new(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                             GError **error)
{
    Bdf *self = bdf_new(ode, problem);
    self->pencil = ss_pencil_new(&ode->pattern);
    ss_pencil_allow_iteration(self->pencil, self->weights);
    return &self->base;
}

static SsStepper *krylov_new(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                             GError **error)
{
    Bdf *self = bdf_new(ode, problem);
    self->gmres = (SsGmres){ode->n, multiply, self, g_new(double, (SS_GMRES_STEPS + 1) * ode->n)};
    return &self->base;
}

const SsMethod ss_reference_bdf = {
    .id = "bdf",
    .kind = SS_KIND_PRODUCTION,
    .check = {.approximates = SS_APPROXIMATES_TO_TOLERANCE},
    .takes_delays = TRUE,
    .stepper_new = direct_new,
};

const SsMethod ss_reference_bdf_krylov = {
    .id = "bdf-krylov",
    .kind = SS_KIND_PRODUCTION,
    .check = {.approximates = SS_APPROXIMATES_TO_TOLERANCE},
    .takes_delays = TRUE,
    .stepper_new = krylov_new,
};
