/* The collocation polynomial u has the defect
 *
 *     R(θ) = f(t + θh, u(θ)) − M u'(θ)/h,
 *
 * which the simplified Newton iteration drives to 0 at the stages. At the probe between them,
 * (λ/h M − J)⁻¹ R estimates the error of u itself, in stiff and algebraic components too; the
 * value at the end of the step is far more accurate. */
#include "methods/production/radau-stages.h"

#include "methods/production/steppers.h"

#include <math.h>

/* Of the simplified iteration. Sizes are in tolerances. */
#define FIXED_STEP_ITERATIONS 60
#define SPARE_ITERATIONS 5     /* beyond one for each stage */
#define NEWTON_TOLERANCE 0.006 /* small enough not to disturb the error estimate */
#define NEGLIGIBLE_SHARE 0.1   /* of that: a correction so small ends it at any contraction */
#define HOPELESS_MISS 5        /* times that: it is given up early if it will miss by more */
#define SLOW_ITERATIONS 3
#define CLEARLY_TOO_LONG 3 /* an error, against the tolerance and what the iteration has left */

/* What the iteration leaves is most of the error at a step's end. In a small system, less of it is
 * worth a further iteration. */
#define SMALL_NEWTON_TOLERANCE 1e-4

/* A contraction that is not yet measured: so many times the last step's, and so much more. */
#define CONTRACTION_FACTOR 10
#define CONTRACTION_MARGIN 0.015
#define WORST_ASSUMED_CONTRACTION 0.5

/* A fixed step iterates down to rounding, which shows as a small correction that hardly shrinks. */
#define LEAST_FIXED_RTOL 1e-12
#define STAGNANT_CONTRACTION 0.9
#define STAGNANT_SIZE 0.1

#define LEAST_SCALE 1e-150 /* at 0, so that the square of a first weighted move is finite */

/* Modes below so many of Newton's tolerances are noise, which a prediction would blow up. */
#define NOISE 7

#define SMOOTH_BREAK 30 /* tolerances */

void ss_radau_stages_init(SsRadauStages *self, SsOde *ode)
{
    const size_t n = ode->n;
    *self = (SsRadauStages){
        .ode = ode,
        .systems = ss_shifted_systems_new(&ode->pattern),
        .block = g_malloc0(n * (6 * sizeof(SsStageLanes) + 4 * sizeof(double)) + SS_LANES_PADDING),
    };
    SsStageLanes *rows = (SsStageLanes *)ss_lanes_align(self->block);
    self->z = rows;
    self->y = rows + n;
    self->f = rows + 2 * n;
    self->change = rows + 3 * n;
    self->past = rows + 4 * n;
    self->w = (SsComplexLanes *)(rows + 5 * n);
    self->weights = (double *)(rows + 6 * n);
    self->error = self->weights + n;
    self->product = self->error + n;
    self->past_slope = self->product + n;
    ss_shifted_systems_allow_iteration(self->systems, self->weights);
}

void ss_radau_stages_clear(SsRadauStages *self)
{
    ss_shifted_systems_free(self->systems);
    ss_stage_solver_free(self->damped);
    g_free(self->block);
}

SS_KERNEL double weight_of(const SsOde *ode, size_t i, double size)
{
    return 1 / MAX(ode->atols[i] + ode->rtol * size, size == 0 ? LEAST_SCALE : SS_LEAST_ATOL);
}

/* Continues the last polynomial: u(θ) − u(1) = (θ − 1)(rise − θ Σ a_k T_k(2θ − 1)). */
SS_KERNEL void predict(SsRadauStages *self, const double *y, double h, size_t groups)
{
    const SsOde *ode = self->ode;
    const size_t modes = self->past_modes;
    SsStageLanes shapes[SS_RADAU_MAX_STAGES];
    for (size_t g = 0; g < groups && modes > 0; g++) {
        const SsLanes ahead = self->table->c[g] * (h / self->past_h), x = 2 * ahead + 1;
        shapes[0][g] = ahead;
        shapes[1][g] = -ahead * (1 + ahead);
        shapes[2][g] = x * shapes[1][g];
        for (size_t k = 3; k < modes; k++)
            shapes[k][g] = 2 * x * shapes[k - 1][g] - shapes[k - 2][g];
    }
    for (size_t i = 0; i < ode->n; i++) {
        self->weights[i] = weight_of(ode, i, fabs(y[i]));
        SsStageLanes z = {{0}};
        for (size_t k = 0; k < modes; k++)
            for (size_t g = 0; g < groups; g++)
                z[g] += shapes[k][g] * ((const double *)self->past[i])[k];
        for (size_t g = 0; g < groups; g++) {
            self->z[i][g] = z[g];
            self->y[i][g] = y[i] + z[g];
        }
    }
}

SS_VECTORIZED void ss_radau_stages_predict(SsRadauStages *self, const double *y, double h)
{
    if (self->table->stages < SS_LANES)
        predict(self, y, h, 1);
    else
        predict(self, y, h, SS_MAX_GROUPS);
}

/* About three quarters of the way. The prediction errs most at the late stages, so Newton's
 * iteration gains most from a Jacobian that suits those. */
gboolean ss_radau_stages_linearize(SsRadauStages *self, double t, double h)
{
    const size_t stage = self->table->stages == 3 ? 1 : (self->table->stages + 1) / 2;
    for (size_t i = 0; i < self->ode->n; i++)
        self->error[i] = SS_STAGE(self->y[i], stage);
    return ss_ode_linearize(self->ode, t + h * SS_STAGE(self->table->c, stage), self->error);
}

/* out = Σ_j columns[j] · z_j. */
SS_KERNEL void transform(const SsStageLanes *columns, const SsLanes *z, size_t s, SsLanes *out)
{
    for (size_t g = 0; g <= s / SS_LANES; g++) {
        SsLanes even = columns[0][g] * z[0][0], odd = {0};
        for (size_t j = 1; j < s; j += 2) {
            odd += columns[j][g] * SS_STAGE(z, j);
            even += columns[j + 1][g] * SS_STAGE(z, j + 1);
        }
        out[g] = even + odd;
    }
}

/* Turns f into the defect, and that into the right-hand sides of the decoupled systems. */
SS_KERNEL void form_defect(SsRadauStages *self, double h, size_t s)
{
    const SsOde *ode = self->ode;
    const SsRadauTable *table = self->table;
    const double rate = 1 / h;
    for (size_t j = 0; j < ode->n; j++) {
        SsStageLanes slope;
        transform(table->slope, self->z[j], s, slope);
        for (size_t g = 0; g <= s / SS_LANES && ode->mass_is_diagonal; g++)
            self->f[j][g] -= rate * ode->mass_diagonal[j] * slope[g];
        for (int k = ode->pattern.column_start[j];
             !ode->mass_is_diagonal && k < ode->pattern.column_start[j + 1]; k++)
            for (size_t g = 0; g <= s / SS_LANES; g++)
                self->f[ode->pattern.row[k]][g] -= rate * ode->mass[k] * slope[g];
    }
    for (size_t i = 0; i < ode->n; i++) {
        SsLanes re = {0}, im = {0};
        for (size_t j = 0; j < s; j++) {
            re += table->decoupled.inward[j].re * SS_STAGE(self->f[i], j);
            im += table->decoupled.inward[j].im * SS_STAGE(self->f[i], j);
        }
        self->w[i].re = re;
        self->w[i].im = im;
    }
}

/* Adds the correction to the stages, and returns its size in tolerances. */
SS_KERNEL double correct(SsRadauStages *self, const SsStep *step, size_t s)
{
    const SsRadauTable *table = self->table;
    SsLanes squares = {0};
    for (size_t i = 0; i < self->ode->n; i++) {
        const SsComplexLanes *w = &self->w[i];
        for (size_t g = 0; g <= s / SS_LANES; g++) {
            SsLanes re = table->decoupled.outward_re[0][g] * w->re[0], im = {0};
            for (size_t k = 1; k <= s / 2; k++) {
                re += table->decoupled.outward_re[k][g] * w->re[k];
                im += table->decoupled.outward_im[k][g] * w->im[k];
            }
            const SsLanes change = self->change[i][g] = re + im;
            const SsLanes weighted = change * self->weights[i];
            squares += weighted * weighted;
            self->z[i][g] += change;
            self->y[i][g] = step->y[i] + self->z[i][g];
        }
    }
    const double share = 1 / (double)(self->ode->n * (s + 1));
    return sqrt(((squares[0] + squares[2]) + (squares[1] + squares[3])) * share);
}

/* A variable that leaves 0 is measured against where it goes. */
SS_KERNEL void widen_weights(SsRadauStages *self, const SsStep *step, size_t s)
{
    const SsOde *ode = self->ode;
    for (size_t i = 0; i < ode->n; i++) {
        const double size = MAX(fabs(step->y[i]), fabs(SS_STAGE(self->y[i], s - 1)));
        self->weights[i] = weight_of(ode, i, size);
    }
}

/* Lets the ode see a stage at which f is not finite, so that a failure can be explained. */
static SsStepResult undefined(SsRadauStages *self, const SsStep *step)
{
    for (size_t j = 0; j <= self->table->stages; j++) {
        for (size_t i = 0; i < self->ode->n; i++)
            self->error[i] = SS_STAGE(self->y[i], j);
        const double t = step->t + step->h * SS_STAGE(self->table->c, j);
        if (!ss_ode_rhs(self->ode, t, self->error, self->product))
            break;
    }
    return SS_STEP_UNDEFINED;
}

static gboolean is_stuck_at_zero(const SsRadauStages *self, const SsStep *step, size_t s)
{
    for (size_t i = 0; i < self->ode->n; i++)
        if (ss_is_stuck_at_zero(self->ode, i, SS_STAGE(self->y[i], s - 1),
                                step->h * SS_STAGE(self->f[i], s - 1)))
            return TRUE;
    return FALSE;
}

SS_KERNEL double estimate_error(SsRadauStages *self, const SsStep *step, size_t s);

SS_KERNEL SsStepResult iterate(SsRadauStages *self, const SsStep *step, size_t s)
{
    SsOde *ode = self->ode;
    const guint most = step->fixed ? FIXED_STEP_ITERATIONS : SPARE_ITERATIONS + (guint)s;
    self->newton_tolerance = ss_newton_tolerance(
        ode, step->y, ode->pattern.elimination ? SMALL_NEWTON_TOLERANCE : NEWTON_TOLERANCE);
    const double goal =
        step->fixed ? 4 * DBL_EPSILON / MAX(ode->rtol, LEAST_FIXED_RTOL) : self->newton_tolerance;
    const SsStageLanes t = {step->t + step->h * self->table->c[0],
                            step->t + step->h * self->table->c[1]};
    double before = 0;
    for (self->iterations = 1;; self->iterations++) {
        ode->work.evaluations += s + 1;
        ss_evaluator_run_lanes(ode->rhs, s + 1, t, *self->y, *self->f);
        form_defect(self, step->h, s);
        ss_shifted_systems_solve(self->systems, self->w);
        double sum = 0;
        for (size_t i = 0; i < ode->n; i++)
            sum += self->w[i].re[0];
        if (!(fabs(sum) < INFINITY))
            return undefined(self, step);
        const double size = correct(self, step, s);
        if (self->iterations > 1)
            self->contraction = size / before;
        /* Until it is measured, the contraction is taken to be well above the last step's. */
        const double theta = self->iterations > 1
                                 ? self->contraction
                                 : MIN(WORST_ASSUMED_CONTRACTION,
                                       CONTRACTION_FACTOR * self->contraction + CONTRACTION_MARGIN);
        /* After a wild correction, any other looks small beside it. */
        const double trusted = MAX(theta, MIN(WORST_ASSUMED_CONTRACTION, before * ode->rtol));
        if ((size * trusted <= goal * (1 - trusted) || size <= NEGLIGIBLE_SHARE * goal) &&
            (self->past_modes > 0 || !is_stuck_at_zero(self, step, s)))
            return SS_STEP_ACCEPTED;
        if (step->fixed && self->iterations > 1 && theta > STAGNANT_CONTRACTION &&
            size < STAGNANT_SIZE)
            return SS_STEP_ACCEPTED; /* rounding */
        /* A slow iteration is often on a step that is far too long, and need not be finished. */
        if (!step->fixed && self->iterations >= SLOW_ITERATIONS && size > 1 &&
            theta < WORST_ASSUMED_CONTRACTION &&
            estimate_error(self, step, s) > CLEARLY_TOO_LONG * MAX(1, size * theta))
            return SS_STEP_ACCEPTED;
        double left = size * theta;
        for (guint k = self->iterations; k < most && !step->fixed; k++)
            left *= theta;
        if (self->iterations == most || (!step->fixed && self->iterations > 1 &&
                                         (theta >= 1 || left > HOPELESS_MISS * goal * (1 - theta))))
            return SS_STEP_DIVERGED;
        before = size;
        if (self->past_modes == 0)
            widen_weights(self, step, s);
    }
}

/* The probe's f is from before the last correction δ, which adds J δ − M δ'/h to the defect. With
 * W = λ/h M − J, W⁻¹ J δ = W⁻¹ λ/h M δ − δ. */
SS_KERNEL double estimate_error(SsRadauStages *self, const SsStep *step, size_t s)
{
    const SsOde *ode = self->ode;
    const SsRadauTable *table = self->table;
    const double rate = 1 / step->h;
    for (size_t i = 0; i < ode->n; i++) {
        double sum = table->decoupled.lambda.re[0] * SS_STAGE(self->change[i], s);
        for (size_t j = 0; j < s; j++)
            sum -= SS_STAGE(table->slope[j], s) * SS_STAGE(self->change[i], j);
        self->error[i] = sum * rate;
        self->product[i] = self->error[i] * ode->mass_diagonal[i];
    }
    if (!ode->mass_is_diagonal)
        ss_ode_apply_mass(ode, self->error, self->product);
    for (size_t i = 0; i < ode->n; i++)
        self->error[i] = SS_STAGE(self->f[i], s) + self->product[i];
    ss_shifted_systems_solve_first(self->systems, self->error);
    widen_weights(self, step, s);
    double squares = 0, greatest = 0;
    for (size_t i = 0; i < ode->n; i++) {
        const double ratio = (self->error[i] - SS_STAGE(self->change[i], s)) * self->weights[i];
        squares += ratio * ratio;
        greatest = MAX(greatest, ratio * ratio);
    }
    return ss_norm_of_squares(ode->n, squares, greatest);
}

/* No stage sees a jump of f that lies before the first, but the slope then breaks at the start.
 * Returns the error that this would cause, in units that leave a smooth solution well below 1. */
SS_KERNEL double break_in_slope(const SsRadauStages *self, const SsStep *step, size_t s)
{
    const SsRadauTable *table = self->table;
    const double ratio = step->h / self->past_h;
    double largest = 0;
    for (size_t i = 0; i < self->ode->n; i++) {
        double slope = SS_STAGE(self->z[i], s - 1);
        for (size_t j = 0; j < s; j++)
            slope += table->to_dense[j][0][0] * SS_STAGE(self->z[i], j);
        largest = MAX(largest, fabs(slope - ratio * self->past_slope[i]) * self->weights[i]);
    }
    return largest * table->c[0][0] / SMOOTH_BREAK;
}

SS_KERNEL void keep_modes(SsRadauStages *self, size_t i, size_t s)
{
    const double noise = NOISE * self->newton_tolerance;
    SsStageLanes modes;
    transform(self->table->modes, self->z[i], s, modes);
    for (size_t g = 0; g <= s / SS_LANES; g++) {
        const SsLanes size = modes[g] * self->weights[i];
        const SsLanes least = {g == 0 ? 0 : noise, noise, noise, noise}; /* the rise stays */
        self->past[i][g] =
            (SsLanes)((SsLaneBits)modes[g] & (SsLaneBits)(size * size >= least * least));
    }
}

/* For a fixed step, which cannot be shortened until the simplified iteration converges. */
static SsStepResult persevere(SsRadauStages *self, const SsStep *step)
{
    const size_t n = self->ode->n, s = self->table->stages;
    g_autofree double *z = g_new(double, s *n);
    const SsStepResult result = ss_stage_solver_persevere(self->damped, step, NULL, z);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < s; j++) {
            SS_STAGE(self->z[i], j) = z[j * n + i];
            SS_STAGE(self->y[i], j) = step->y[i] + z[j * n + i];
        }
    }
    return result;
}

SS_KERNEL SsStepResult solve_with(SsRadauStages *self, SsStep *step, double *error, size_t s)
{
    const size_t n = self->ode->n;
    SsStepResult result = iterate(self, step, s);
    if (result != SS_STEP_ACCEPTED && self->damped)
        result = persevere(self, step);
    if (result != SS_STEP_ACCEPTED)
        return result;
    *error = step->fixed ? 0 : estimate_error(self, step, s);
    const double broken = *error <= 1 && self->past_modes > 0 ? break_in_slope(self, step, s) : 0;
    *error = broken > 1 ? broken * broken : *error;
    step->terms = (guint)s - 1;
    for (size_t i = 0; i < n && *error <= 1; i++) {
        step->y_new[i] = SS_STAGE(self->y[i], s - 1);
        SsStageLanes terms;
        transform(self->table->to_dense, self->z[i], s, terms);
        double slope = SS_STAGE(self->z[i], s - 1);
        for (size_t k = 0; k + 1 < s; k++)
            slope -= step->dense[k * n + i] = SS_STAGE(terms, k);
        self->past_slope[i] = slope;
        keep_modes(self, i, s);
    }
    return result;
}

/* One copy for each order, so that the loops over stages unroll. */
SS_VECTORIZED SsStepResult ss_radau_stages_solve(SsRadauStages *self, SsStep *step, double *error)
{
    switch (self->table->stages) {
    case 3:
        return solve_with(self, step, error, 3);
    case 5:
        return solve_with(self, step, error, 5);
    default:
        return solve_with(self, step, error, 7);
    }
}
