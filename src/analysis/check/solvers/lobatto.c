/* Lobatto IIIC of order 12. Newton's iteration solves M A⁻¹Z/h = f(t + ch, y + Z) for the seven
 * stages side by side. The error is that of the dense output, from its defect between two stages.
 */
#include "analysis/check/solvers/lobatto-table.h"
#include "analysis/check/solvers/solvers.h"
#include "methods/production/growth-guard.h"
#include "methods/production/steppers.h"
#include "solve/dense.h"

#include <string.h>

#define STAGES SS_LOBATTO_STAGES
#define TERMS (STAGES - 1)
#define PROBE 0.38 /* halfway between the middle stages, where the defect peaks */

/* The prediction errs most at the late stages, so the Jacobian should suit those. */
#define LINEARIZED_STAGE 4

/* What the iteration leaves, in tolerances, is most of the error at the end of a step. */
#define NEWTON_ERROR 3e-4
#define MOST_ITERATIONS 10
#define SLOW_RATE 0.8
#define STEERING_RATE 0.1 /* the next step aims at no slower an iteration */

/* A prediction of this degree is wild beyond a few times the last step. */
#define MOST_STRETCH 4
#define LEAST_STRETCH 0.1
#define LEAST_TELLING_ERROR 1e-2 /* a smaller one shows no trend */
#define SAME_STEP 1e-6           /* the driver rounds a step to the spacing of t */

#define LEAST_SCALE 1e-150 /* so that the square of a weighted move from 0 is finite */

typedef struct {
    SsStepper base;
    SsOde *ode;
    const SsLobattoTable *table;
    SsShiftedSystems *systems;
    SsGrowthGuard guard;
    double prepared_h; /* the step that is predicted and factored, or 0 */
    double rate;       /* of the last iteration's convergence */

    /* The last accepted step, or 0 if there is none to go by; and the size that its error asked. */
    double past_h, past_wish;
    gboolean has_finished; /* the last attempt got so far */

    gpointer block;
    SsStageLanes *z, *y, *f, *past; /* n each; `past` is as the table's `to_dense` gives it */
    SsComplexLanes *w;
    double *weights, *point, *slope, *defect;
} Lobatto;

/* out = Σ_j columns[j] · z_j. */
SS_KERNEL void transform(const SsStageLanes *columns, const SsLanes *z, SsLanes *out)
{
    for (size_t g = 0; g < SS_MAX_GROUPS; g++) {
        SsLanes sums[2] = {{0}};
#pragma GCC unroll 7
        for (size_t j = 0; j < STAGES; j++)
            sums[j % 2] += columns[j][g] * SS_STAGE(z, j);
        out[g] = sums[0] + sums[1];
    }
}

SS_KERNEL void weigh(Lobatto *self, const double *y)
{
    const SsOde *ode = self->ode;
    for (size_t i = 0; i < ode->n; i++) {
        const double size = MAX(fabs(y[i]), fabs(SS_STAGE(self->y[i], STAGES - 1)));
        const double scale = ode->atols[i] + ode->rtol * size;
        self->weights[i] = 1 / MAX(scale, size == 0 ? LEAST_SCALE : SS_LEAST_ATOL);
    }
}

/* Continues the last step's dense output, and takes one stage as the `point`. */
SS_VECTORIZED static void predict(Lobatto *self, const double *y, double h)
{
    const double ratio = self->past_h != 0 ? h / self->past_h : 0;
    for (size_t i = 0; i < self->ode->n; i++) {
        for (size_t g = 0; g < SS_MAX_GROUPS; g++) {
            const SsLanes ahead = ratio * self->table->c[g], theta = 1 + ahead;
            SsLanes sum = {0};
#pragma GCC unroll 6
            for (size_t k = TERMS; k > 0; k--)
                sum = sum * theta + SS_STAGE(self->past[i], k - 1);
            self->z[i][g] = ahead * (SS_STAGE(self->past[i], TERMS) - theta * sum);
            self->y[i][g] = y[i] + self->z[i][g];
        }
        self->point[i] = SS_STAGE(self->y[i], LINEARIZED_STAGE);
    }
    weigh(self, y);
}

static gboolean factor(Lobatto *self, double h)
{
    const SsComplexLanes *lambda = &self->table->decoupled.lambda;
    const SsComplexLanes shifts = {lambda->re * (1 / h), lambda->im * (1 / h)};
    SsOde *ode = self->ode;
    ode->work.factorizations++;
    const gboolean is_regular =
        ss_shifted_systems_factor(self->systems, SS_LANES, &shifts, ode->mass, ode->jacobian);
    self->prepared_h = is_regular ? h : 0;
    return is_regular;
}

static gboolean prepare(Lobatto *self, double t, const double *y, double h)
{
    predict(self, y, h);
    self->prepared_h = 0;
    const double when = t + h * SS_STAGE(self->table->c, LINEARIZED_STAGE);
    return ss_ode_linearize(self->ode, when, self->point) && factor(self, h);
}

/* From f at the stages, the right-hand sides of the decoupled systems. */
SS_KERNEL void form_residual(Lobatto *self, double h)
{
    const SsOde *ode = self->ode;
    const SsPattern *pattern = &ode->pattern;
    const double rate = 1 / h;
    for (size_t j = 0; j < ode->n; j++) {
        SsStageLanes slope;
        transform(self->table->slope, self->z[j], slope);
        for (size_t g = 0; g < SS_MAX_GROUPS && ode->mass_is_diagonal; g++)
            self->f[j][g] -= rate * ode->mass_diagonal[j] * slope[g];
        for (int k = pattern->column_start[j];
             !ode->mass_is_diagonal && k < pattern->column_start[j + 1]; k++)
            for (size_t g = 0; g < SS_MAX_GROUPS; g++)
                self->f[pattern->row[k]][g] -= rate * ode->mass[k] * slope[g];
    }
    const SsComplexLanes *inward = self->table->decoupled.inward;
    for (size_t i = 0; i < ode->n; i++) {
        SsLanes re = {0}, im = {0};
#pragma GCC unroll 7
        for (size_t j = 0; j < STAGES; j++) {
            re += inward[j].re * SS_STAGE(self->f[i], j);
            im += inward[j].im * SS_STAGE(self->f[i], j);
        }
        self->w[i].re = re;
        self->w[i].im = im;
    }
}

/* Adds the correction to the stages, and returns its size in tolerances. */
SS_KERNEL double correct(Lobatto *self, const double *y)
{
    const SsDecoupling *modes = &self->table->decoupled;
    SsLanes squares = {0};
    for (size_t i = 0; i < self->ode->n; i++) {
        for (size_t g = 0; g < SS_MAX_GROUPS; g++) {
            SsLanes re = {0}, im = {0};
#pragma GCC unroll 4
            for (size_t k = 0; k < SS_LANES; k++) {
                re += modes->outward_re[k][g] * self->w[i].re[k];
                im += modes->outward_im[k][g] * self->w[i].im[k];
            }
            const SsLanes weighted = (re + im) * self->weights[i];
            squares += weighted * weighted;
            self->z[i][g] += re + im;
            self->y[i][g] = y[i] + self->z[i][g];
        }
    }
    return sqrt((squares[0] + squares[1] + squares[2] + squares[3]) /
                (double)(STAGES * self->ode->n));
}

/* Convergence is believed only once its rate has been measured in this very step. */
SS_VECTORIZED static SsStepResult iterate(Lobatto *self, const SsStep *step)
{
    SsOde *ode = self->ode;
    const double goal = ss_newton_tolerance(ode, step->y, NEWTON_ERROR);
    const SsStageLanes t = {step->t + step->h * self->table->c[0],
                            step->t + step->h * self->table->c[1]};
    double before = 0;
    self->rate = 0;
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        ode->work.evaluations += STAGES;
        ss_evaluator_run_lanes(ode->rhs, STAGES + 1, t, *self->y, *self->f);
        form_residual(self, step->h);
        ss_shifted_systems_solve(self->systems, self->w);
        const double size = correct(self, step->y);
        if (isnan(size))
            return SS_STEP_UNDEFINED;
        if (size <= goal)
            return SS_STEP_ACCEPTED;
        if (k > 0) {
            self->rate = size / before;
            if (!(self->rate < SLOW_RATE))
                break;
            /* After a wild correction, any other looks small beside it. */
            if (size * MAX(self->rate, before * ode->rtol) <= goal)
                return SS_STEP_ACCEPTED;
        }
        before = size;
        if (self->past_h == 0)
            weigh(self, step->y);
    }
    return SS_STEP_DIVERGED;
}

/* Fills in the step, and leaves its dense output in `f`, as `past` would have it. */
SS_VECTORIZED static void finish(Lobatto *self, SsStep *step)
{
    const size_t n = self->ode->n;
    const double rate = 1 / step->h;
    step->terms = TERMS;
    for (size_t i = 0; i < n; i++) {
        transform(self->table->to_dense, self->z[i], self->f[i]);
        step->y_new[i] = SS_STAGE(self->y[i], STAGES - 1);
        double sum = 0, derivative = 0;
#pragma GCC unroll 6
        for (size_t k = TERMS; k > 0; k--) {
            derivative = derivative * PROBE + sum;
            step->dense[(k - 1) * n + i] = SS_STAGE(self->f[i], k - 1);
            sum = sum * PROBE + SS_STAGE(self->f[i], k - 1);
        }
        const double rise = SS_STAGE(self->f[i], TERMS);
        self->point[i] = step->y[i] + PROBE * (rise + (1 - PROBE) * sum);
        self->slope[i] = (rise + (1 - 2 * PROBE) * sum + PROBE * (1 - PROBE) * derivative) * rate;
    }
}

/* The defect at the probe, filtered by the step's real matrix, in tolerances. */
static double estimate_error(Lobatto *self, const SsStep *step)
{
    SsOde *ode = self->ode;
    if (!ss_ode_rhs(ode, step->t + PROBE * step->h, self->point, self->defect))
        return INFINITY;
    ss_ode_apply_mass(ode, self->slope, self->point);
    for (size_t i = 0; i < ode->n; i++) {
        self->defect[i] -= self->point[i];
        if (self->past_h == 0 &&
            ss_is_stuck_at_zero(ode, i, step->y_new[i], step->h * self->defect[i]))
            return INFINITY;
    }
    ss_shifted_systems_solve_first(self->systems, self->defect);
    return ss_ode_norm(ode, self->defect, step->y, step->y_new);
}

/* Where the size that the error asks has been falling, it is expected to fall further. */
static double next_size(Lobatto *self, const SsStep *step, double error)
{
    double stretch = ss_step_factor(error, STAGES + 1);
    if (self->past_h != 0)
        stretch *= MIN(1, stretch * step->h / self->past_wish);
    self->past_wish = step->h * ss_step_factor(MAX(error, LEAST_TELLING_ERROR), STAGES + 1);
    if (stretch * self->rate > STEERING_RATE)
        stretch = MIN(stretch, MAX(STEERING_RATE / self->rate, SLOW_RATE));
    return step->h *
           CLAMP(stretch, LEAST_STRETCH, step->start == SS_START_RETRIED ? 1 : MOST_STRETCH);
}

/* Prepares the next step, whose matrix shows whether this one has met a growing mode. */
static SsStepResult look_ahead(Lobatto *self, SsStep *step)
{
    const double end = step->t + step->h;
    if (fabs(step->h + step->h_next) <= fabs(step->h_limit) &&
        prepare(self, end, step->y_new, step->h_next) &&
        !ss_growth_guard_is_due(&self->guard, step, ss_shifted_systems_sign(self->systems)))
        return SS_STEP_ACCEPTED;
    const double planned = self->prepared_h;
    const int sign = planned != 0 ? ss_shifted_systems_sign(self->systems) : 0;
    if (!ss_ode_linearize(self->ode, end, step->y_new))
        return SS_STEP_UNDEFINED;
    return ss_growth_guard_allows(&self->guard, step, sign) ? SS_STEP_ACCEPTED : SS_STEP_REJECTED;
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Lobatto *self = (Lobatto *)stepper;
    const gboolean is_prepared = step->start == SS_START_CONTINUED &&
                                 fabs(step->h - self->prepared_h) <= SAME_STEP * fabs(step->h);
    /* A guard has thrown away the step that `past` holds. */
    if (step->start == SS_START_FRESH || (step->start == SS_START_RETRIED && self->has_finished))
        self->past_h = 0;
    self->has_finished = FALSE;
    SsStepResult result = is_prepared || prepare(self, step->t, step->y, step->h)
                              ? iterate(self, step)
                              : SS_STEP_UNDEFINED;
    self->prepared_h = 0;
    if (result != SS_STEP_ACCEPTED) {
        if (step->start == SS_START_RETRIED || result == SS_STEP_UNDEFINED)
            self->past_h = 0;
        return result;
    }
    finish(self, step);
    const double error = estimate_error(self, step);
    step->bound = SS_BOUND_ACCURACY;
    if (!(error <= 1)) {
        step->h_next = step->h * MAX(ss_step_factor(error, STAGES + 1), LEAST_STRETCH);
        return SS_STEP_REJECTED;
    }
    step->h_next = next_size(self, step, error);
    SsStageLanes *spare = self->past;
    self->past = self->f;
    self->f = spare;
    self->past_h = step->h;
    self->has_finished = TRUE;
    return look_ahead(self, step);
}

static void lobatto_free(SsStepper *stepper)
{
    Lobatto *self = (Lobatto *)stepper;
    ss_growth_guard_clear(&self->guard);
    ss_shifted_systems_free(self->systems);
    g_free(self->block);
    g_free(self);
}

static SsStepper *stepper_new(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                              GError **error)
{
    const size_t n = ode->n;
    Lobatto *self = g_new0(Lobatto, 1);
    self->base = (SsStepper){.attempt = attempt,
                             .free = lobatto_free,
                             .order = 2 * STAGES - 2,
                             .controls_steps = TRUE,
                             .keeps_signs = TRUE};
    self->ode = ode;
    self->table = ss_lobatto_table();
    self->block = g_malloc0(n * (5 * sizeof(SsStageLanes) + 4 * sizeof(double)) + SS_LANES_PADDING);
    self->z = (SsStageLanes *)ss_lanes_align(self->block);
    self->y = self->z + n;
    self->f = self->y + n;
    self->past = self->f + n;
    self->w = (SsComplexLanes *)(self->past + n);
    self->weights = (double *)(self->w + n);
    self->point = self->weights + n;
    self->slope = self->point + n;
    self->defect = self->slope + n;
    self->systems = ss_shifted_systems_new(&ode->pattern);
    ss_shifted_systems_allow_iteration(self->systems, self->weights);
    ss_growth_guard_init(&self->guard, ode);
    ss_growth_guard_watch_closely(&self->guard);
    ss_growth_guard_set_resolution(&self->guard, SS_LOBATTO_RESOLUTION / SS_GROWTH_LENIENCE);
    return &self->base;
}

const SsMethod ss_reference_lobatto = {
    .id = "lobatto",
    .kind = SS_KIND_PRODUCTION,
    .check = {.approximates = SS_APPROXIMATES_TO_TOLERANCE},
    .takes_delays = TRUE,
    .stepper_new = stepper_new,
};
