/* Radau IIA of orders 5, 9 and 13, after Hairer and Wanner, Stiff differential equations solved by
 * Radau methods. The collocation polynomial u has the defect
 *
 *     R(θ) = f(t + θh, u(θ)) − M u'(θ)/h,
 *
 * which the simplified Newton iteration drives to 0 at the stages. At the probe between them,
 * (λ/h M − J)⁻¹ R estimates the error of u itself, in stiff and algebraic components too; the
 * value at the end of the step is far more accurate. */
#include "methods/production/growth.h"
#include "methods/production/radau-table.h"
#include "methods/production/steppers.h"
#include "methods/table.h"
#include "solve/dense.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define FIXED_STEP_ITERATIONS 60
#define SPARE_ITERATIONS 4 /* beyond one for each stage */
#define NEWTON_TOLERANCE 0.01
#define MOST_STRETCH 6
#define LEAST_STRETCH 0.1

/* The factor by which Newton's corrections shrink grows with the step, and steers it. */
#define WORST_CONTRACTION 0.2
#define RAISING_CONTRACTION 0.003
#define RAISING_ITERATIONS 3
#define STEPS_BETWEEN_ORDERS 4
#define TIGHT_RTOL 1e-7 /* below which a run begins at order 9 */

typedef struct {
    SsStepper base;
    SsOde *ode;
    const SsRadauTable *table;
    gboolean varies_order;
    SsFan *fan;
    SsGrowthGuard guard;
    double newton_tolerance;

    gpointer block;
    SsStages *z, *y, *f, *change; /* n each; `change` is Newton's last correction */
    SsComplexLanes *w;
    double *weights, *error, *product;

    /* The last accepted step, from which the next is predicted. */
    SsStages *past; /* its dense terms, then in the last lane its rise */
    size_t past_terms;
    double past_h, past_error;

    gboolean linearized; /* at the start of the present step */
    double factored_h;   /* 0 if the factors are stale */
    double contraction;
    guint iterations, steps_at_order, steps_by_order[3];
} Radau;

#define RISE (SS_MAX_GROUPS * SS_LANES - 1)

static gboolean factor(Radau *self, double h)
{
    const SsRadauTable *table = self->table;
    const SsComplexLanes shifts = {table->lambda.re * (1 / h), table->lambda.im * (1 / h)};
    self->ode->work.factorizations++;
    const gboolean regular = ss_fan_factor(self->fan, (table->stages + 1) / 2, &shifts,
                                           self->ode->mass, self->ode->jacobian);
    self->factored_h = regular ? h : 0;
    return regular;
}

/* Continues the last polynomial: u(θ) − u(1) = (θ − 1)(rise − θ · bend(θ)). */
SS_KERNEL void predict(Radau *self, const SsStep *step, size_t s)
{
    const SsOde *ode = self->ode;
    const double ratio = self->past_terms ? step->h / self->past_h : 0;
    for (size_t i = 0; i < ode->n; i++) {
        self->weights[i] = 1 / MAX(ode->atol + ode->rtol * fabs(step->y[i]), 1e-150);
        for (size_t g = 0; g <= s / SS_LANES; g++) {
            const SsLanes ahead = self->table->c[g] * ratio, theta = 1 + ahead;
            SsLanes bend = {0};
            for (size_t k = self->past_terms; k-- > 0;)
                bend = bend * theta + SS_STAGE(self->past[i], k);
            self->z[i][g] = ahead * (SS_STAGE(self->past[i], RISE) - theta * bend);
            self->y[i][g] = step->y[i] + self->z[i][g];
        }
    }
}

/* out = Σ_j columns[j] · z_j. */
SS_KERNEL void transform(const SsStages *columns, const SsLanes *z, size_t s, SsLanes *out)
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
SS_KERNEL void form_defect(Radau *self, double h, size_t s)
{
    const SsOde *ode = self->ode;
    const SsRadauTable *table = self->table;
    const double rate = 1 / h;
    for (size_t j = 0; j < ode->n; j++) {
        SsStages slope;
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
            re += table->inward[j].re * SS_STAGE(self->f[i], j);
            im += table->inward[j].im * SS_STAGE(self->f[i], j);
        }
        self->w[i].re = re;
        self->w[i].im = im;
    }
}

/* Adds the correction to the stages, and returns its size in tolerances. */
SS_KERNEL double correct(Radau *self, const SsStep *step, size_t s)
{
    const SsRadauTable *table = self->table;
    SsLanes squares = {0};
    for (size_t i = 0; i < self->ode->n; i++) {
        const SsComplexLanes *w = &self->w[i];
        for (size_t g = 0; g <= s / SS_LANES; g++) {
            SsLanes re = table->outward_re[0][g] * w->re[0], im = {0};
            for (size_t k = 1; k <= s / 2; k++) {
                re += table->outward_re[k][g] * w->re[k];
                im += table->outward_im[k][g] * w->im[k];
            }
            const SsLanes change = self->change[i][g] = re + im;
            const SsLanes weighted = change * self->weights[i];
            squares += weighted * weighted;
            self->z[i][g] += change;
            self->y[i][g] = step->y[i] + self->z[i][g];
        }
    }
    return sqrt((squares[0] + squares[1] + squares[2] + squares[3]) /
                (double)(self->ode->n * (s + 1)));
}

/* A variable that leaves 0 is measured against where it goes. */
SS_KERNEL void widen_weights(Radau *self, size_t s)
{
    const SsOde *ode = self->ode;
    for (size_t i = 0; i < ode->n; i++) {
        const double scale = ode->atol + ode->rtol * fabs(SS_STAGE(self->y[i], s - 1));
        if (scale * self->weights[i] > 1)
            self->weights[i] = 1 / scale;
    }
}

/* Lets the ode see a stage at which f is not finite, so that a failure can be explained. */
static SsStepResult undefined(Radau *self, const SsLanes *t)
{
    for (size_t j = 0; j <= self->table->stages; j++) {
        for (size_t i = 0; i < self->ode->n; i++)
            self->error[i] = SS_STAGE(self->y[i], j);
        if (!ss_ode_rhs(self->ode, SS_STAGE(t, j), self->error, self->product))
            break;
    }
    return SS_STEP_UNDEFINED;
}

SS_KERNEL SsStepResult iterate(Radau *self, const SsStep *step, size_t s)
{
    SsOde *ode = self->ode;
    const guint most = step->fixed ? FIXED_STEP_ITERATIONS : SPARE_ITERATIONS + (guint)s;
    const double goal =
        step->fixed ? 4 * DBL_EPSILON / MAX(ode->rtol, 1e-12) : self->newton_tolerance;
    const SsStages t = {step->t + step->h * self->table->c[0],
                        step->t + step->h * self->table->c[1]};
    double before = 0;
    for (self->iterations = 1;; self->iterations++) {
        ode->work.evaluations += s + 1;
        ss_evaluator_run_lanes(ode->rhs, s + 1, t, *self->y, *self->f);
        form_defect(self, step->h, s);
        ss_fan_solve(self->fan, self->w);
        double sum = 0;
        for (size_t i = 0; i < ode->n; i++)
            sum += self->w[i].re[0];
        if (!(fabs(sum) < INFINITY))
            return undefined(self, t);
        const double size = correct(self, step, s);
        if (self->iterations > 1)
            self->contraction = size / before;
        /* Until it is measured, the contraction is taken to be well above the last step's. */
        const double theta =
            self->iterations > 1 ? self->contraction : MIN(0.5, 10 * self->contraction + 0.01);
        if (size * theta <= goal * (1 - theta) || size <= 0.1 * goal)
            return SS_STEP_ACCEPTED;
        if (step->fixed && self->iterations > 1 && theta > 0.9 && size < 0.1)
            return SS_STEP_ACCEPTED; /* rounding */
        double left = size * theta / (1 - theta);
        for (guint k = self->iterations; k < most && !step->fixed; k++)
            left *= theta;
        if (self->iterations == most ||
            (!step->fixed && self->iterations > 1 && (theta >= 1 || left > 10 * goal)))
            return SS_STEP_DIVERGED;
        before = size;
        if (self->iterations == 1 && self->past_terms == 0)
            widen_weights(self, s);
    }
}

/* The probe's f is from before the last correction δ, which adds J δ − M δ'/h to the defect. With
 * W = λ/h M − J, W⁻¹ J δ = W⁻¹ λ/h M δ − δ. */
SS_KERNEL double estimate_error(Radau *self, const SsStep *step, size_t s)
{
    const SsOde *ode = self->ode;
    const SsRadauTable *table = self->table;
    const double rate = 1 / step->h;
    for (size_t i = 0; i < ode->n; i++) {
        double sum = table->lambda.re[0] * SS_STAGE(self->change[i], s);
        for (size_t j = 0; j < s; j++)
            sum -= SS_STAGE(table->slope[j], s) * SS_STAGE(self->change[i], j);
        self->error[i] = sum * rate;
        self->product[i] = self->error[i] * ode->mass_diagonal[i];
    }
    if (!ode->mass_is_diagonal)
        ss_ode_apply_mass(ode, self->error, self->product);
    for (size_t i = 0; i < ode->n; i++)
        self->error[i] = SS_STAGE(self->f[i], s) + self->product[i];
    ss_fan_solve_first(self->fan, self->error);
    widen_weights(self, s);
    double squares = 0;
    for (size_t i = 0; i < ode->n; i++) {
        const double ratio = (self->error[i] - SS_STAGE(self->change[i], s)) * self->weights[i];
        squares += ratio * ratio;
    }
    return sqrt(squares / (double)ode->n);
}

SS_KERNEL SsStepResult solve_with(Radau *self, SsStep *step, double *error, size_t s)
{
    const size_t n = self->ode->n;
    predict(self, step, s);
    const SsStepResult result = iterate(self, step, s);
    if (result != SS_STEP_ACCEPTED)
        return result;
    *error = step->fixed ? 0 : estimate_error(self, step, s);
    step->terms = (guint)s - 1;
    for (size_t i = 0; i < n && *error <= 1; i++) {
        step->y_new[i] = SS_STAGE(self->y[i], s - 1);
        transform(self->table->bend, self->z[i], s, self->past[i]);
        SS_STAGE(self->past[i], RISE) = SS_STAGE(self->z[i], s - 1);
        for (size_t k = 0; k + 1 < s; k++)
            step->dense[k * n + i] = SS_STAGE(self->past[i], k);
    }
    return result;
}

/* One copy for each order, so that the loops over stages unroll. */
SS_VECTORIZED static SsStepResult solve_stages(Radau *self, SsStep *step, double *error)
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

static void set_stages(Radau *self, size_t stages)
{
    self->table = ss_radau_table(stages);
    self->factored_h = 0;
    self->steps_at_order = 0;
    self->past_error = 0;
}

/* Higher orders pay while Newton's iteration is quick. */
static void choose_order(Radau *self)
{
    const size_t s = self->table->stages;
    if (!self->varies_order || ++self->steps_at_order < STEPS_BETWEEN_ORDERS)
        return;
    if (s < SS_RADAU_MAX_STAGES && self->contraction < RAISING_CONTRACTION &&
        self->iterations <= RAISING_ITERATIONS)
        set_stages(self, s + 2);
    else if (s > 3 && self->contraction > WORST_CONTRACTION)
        set_stages(self, s - 2);
}

/* With Gustafsson's prediction from the step before. */
static double next_size(Radau *self, const SsStep *step, double error)
{
    const double power = (double)self->table->stages + 1;
    double stretch = ss_step_factor(error, power);
    if (self->past_error > 0 && self->past_terms > 0)
        stretch = MIN(stretch, stretch * stretch / self->past_error * step->h / self->past_h);
    self->past_error = ss_step_factor(MAX(error, 1e-2), power);
    if (self->iterations > 1 && stretch * self->contraction > WORST_CONTRACTION)
        stretch = MAX(WORST_CONTRACTION / self->contraction, MIN(stretch, 0.8));
    stretch = CLAMP(stretch, LEAST_STRETCH, step->start == SS_START_RETRIED ? 1 : MOST_STRETCH);
    return step->h * stretch;
}

/* Prepares the next step, which shows whether this one has crossed onto a repelling branch. */
static SsStepResult look_ahead(Radau *self, SsStep *step, double error)
{
    SsOde *ode = self->ode;
    const gboolean large = !ode->pattern.elimination;
    step->h_next = next_size(self, step, error);
    self->past_terms = step->terms;
    self->past_h = step->h;
    self->steps_by_order[(self->table->stages - 3) / 2]++;
    choose_order(self);
    const double stretch = step->h_next / step->h;
    const gboolean keeps_factors = large && self->factored_h != 0 && self->contraction < 1e-3 &&
                                   stretch >= 0.95 && stretch < 1.3;
    if (keeps_factors)
        step->h_next = step->h;
    self->linearized = ss_ode_linearize(ode, step->t + step->h, step->y_new);
    if (!self->linearized) {
        self->past_terms = 0;
        return SS_STEP_UNDEFINED;
    }
    if (!keeps_factors && !factor(self, step->h_next))
        return SS_STEP_ACCEPTED;
    const double longer = stretch > 1 ? step->h_next : step->h;
    const double limit = ss_growth_limit(&self->guard, ode, longer, ss_fan_sign(self->fan));
    if (fabs(step->h) <= 1.5 * limit) {
        step->h_next = copysign(MIN(fabs(step->h_next), limit), step->h);
        return SS_STEP_ACCEPTED;
    }
    step->h_next = copysign(MAX(limit, 0.3 * fabs(step->h)), step->h);
    self->linearized = FALSE;
    self->past_terms = 0;
    return SS_STEP_REJECTED;
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Radau *self = (Radau *)stepper;
    if (step->start == SS_START_FRESH) {
        self->past_terms = 0;
        self->past_error = 0;
        self->contraction = 1;
        self->linearized = FALSE;
    }
    if (!self->linearized || step->fixed) {
        self->factored_h = 0;
        self->linearized = ss_ode_linearize(self->ode, step->t, step->y);
    }
    if (!self->linearized ||
        (fabs(step->h - self->factored_h) > 1e-6 * fabs(step->h) && !factor(self, step->h)))
        return SS_STEP_UNDEFINED;

    double error = 0;
    const SsStepResult result = solve_stages(self, step, &error);
    step->bound = SS_BOUND_ACCURACY;
    if (result != SS_STEP_ACCEPTED) {
        /* A high polynomial continued too far is a worse guess than none. */
        if (step->start == SS_START_RETRIED || result == SS_STEP_UNDEFINED)
            self->past_terms = 0;
        self->contraction = 1;
        if (self->varies_order && !step->fixed && self->table->stages > 3 &&
            step->start == SS_START_RETRIED)
            set_stages(self, self->table->stages - 2);
        return result;
    }
    if (step->fixed)
        return result;
    if (error <= 1)
        return look_ahead(self, step, error);
    const double stretch = ss_step_factor(error, (double)self->table->stages + 1);
    step->h_next = step->h * (self->past_terms ? MAX(stretch, LEAST_STRETCH) : MIN(stretch, 0.2));
    return SS_STEP_REJECTED;
}

static void report(const SsStepper *stepper, SsSolution *solution)
{
    const Radau *self = (const Radau *)stepper;
    if (self->varies_order)
        ss_solution_add_fact(solution, "steps_by_order", "5: %u, 9: %u, 13: %u",
                             self->steps_by_order[0], self->steps_by_order[1],
                             self->steps_by_order[2]);
}

static void radau_free(SsStepper *stepper)
{
    Radau *self = (Radau *)stepper;
    ss_growth_guard_clear(&self->guard);
    ss_fan_free(self->fan);
    g_free(self->block);
    g_free(self);
}

SsStepper *ss_radau_new(SsOde *ode, int order)
{
    const size_t n = ode->n;
    Radau *self = g_new0(Radau, 1);
    self->base = (SsStepper){.attempt = attempt,
                             .report = report,
                             .free = radau_free,
                             .order = order ? (guint)order : 5,
                             .controls_steps = TRUE};
    self->ode = ode;
    self->varies_order = order == 0;
    self->fan = ss_fan_new(&ode->pattern);
    const double rtol = ode->rtol > 0 ? ode->rtol : 1e-6;
    self->newton_tolerance = MAX(NEWTON_TOLERANCE, 20 * DBL_EPSILON / rtol);
    ss_growth_guard_init(&self->guard, ode);
    set_stages(self, order ? (size_t)(order + 1) / 2 : rtol < TIGHT_RTOL ? 5 : 3);

    self->block = g_malloc0(n * (6 * sizeof(SsStages) + 3 * sizeof(double)) + SS_LANES_PADDING);
    SsStages *rows = (SsStages *)ss_lanes_align(self->block);
    self->z = rows;
    self->y = rows + n;
    self->f = rows + 2 * n;
    self->change = rows + 3 * n;
    self->past = rows + 4 * n;
    self->w = (SsComplexLanes *)(rows + 5 * n);
    self->weights = (double *)(rows + 6 * n);
    self->error = self->weights + n;
    self->product = self->error + n;
    return &self->base;
}

static const SsOptionSpec options[] = {
    {"order", SS_OPTION_CHOICE, N_("Order"),
     N_("By default it varies with the tolerance and the solution; fixed steps take 5."), "auto",
     .choices = (const char *const[]){"auto", "5", "9", "13", NULL}},
    {0},
};

static guint order_of(const SsOptions *given)
{
    return 4 * (guint)MAX(ss_options_choice(given, "order"), 1) + 1;
}

static SsStepper *stepper_new(SsOde *ode, const SsProblem *problem, const SsOptions *given,
                              GError **error)
{
    const gboolean varies = ss_options_choice(given, "order") == 0 && problem->step == 0;
    return ss_radau_new(ode, varies ? 0 : (int)order_of(given));
}

/* The Padé approximant of exp of degrees (s − 1, s). */
gboolean ss_radau_characteristic(guint stages, SsCharacteristic *out)
{
    const double s = stages;
    double p = 1, q = 1;
    for (guint k = 0; k <= stages; k++) {
        out->c[0][k] = -p;
        out->c[1][k] = q;
        p *= (s - 1 - k) / ((2 * s - 1 - k) * (k + 1));
        q *= -(s - k) / ((2 * s - 1 - k) * (k + 1));
    }
    return TRUE;
}

static gboolean characteristic(const SsOptions *given, const SsStepPoint *point,
                               SsCharacteristic *out)
{
    return ss_radau_characteristic((order_of(given) + 1) / 2, out);
}

const SsMethod ss_method_radau = {
    .id = "radau",
    .kind = SS_KIND_PRODUCTION,
    .name = N_("Radau IIA"),
    .summary = N_("Implicit collocation of order 5, 9 or 13: the method for stiff and constrained "
                  "models."),
    .formula = "<i>M u</i>′(<i>t</i> + <i>c<sub>j</sub> h</i>) = <i>f</i>(<i>t</i> + "
               "<i>c<sub>j</sub> h</i>, <i>u</i>),  <i>j</i> = 1 … <i>s</i>",
    .assumptions = N_("Constraints, if any, are of index 1."),
    .source =
        "Hairer and Wanner, Solving Ordinary Differential Equations II, sections IV.5 and IV.8",
    .options = options,
    .stepper_new = stepper_new,
    .order = order_of,
    .characteristic = characteristic,
};
