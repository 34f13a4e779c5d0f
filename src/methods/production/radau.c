/* Radau IIA of orders 5, 9 and 13, after Hairer and Wanner, Stiff differential equations solved by
 * Radau methods: the choice of each step's size, order and Jacobian. */
#include "methods/production/growth-guard.h"
#include "methods/production/radau-stages.h"
#include "methods/production/steppers.h"
#include "methods/table.h"

#include <glib/gi18n-lib.h>
#include <math.h>

/* The constants of step control were tuned for least work on twenty stiff test problems. */
#define MOST_STRETCH 12
#define LEAST_STRETCH 0.1
#define FIRST_RETRY 0.2          /* at most: a first step's error does not yet follow its order */
#define CAUTION 0.94             /* beyond that of ss_step_factor() */
#define LEAST_TELLING_ERROR 1e-2 /* a smaller one is chance, and predicts nothing */

/* The factor by which Newton's corrections shrink grows with the step, and steers it. */
#define WORST_CONTRACTION 0.07
#define MOST_CUT_FOR_CONTRACTION 0.8
#define RAISING_CONTRACTION 0.001
#define LOWERING_CONTRACTION 0.5
#define RAISING_ITERATIONS 3
#define STEPS_BETWEEN_ORDERS 5
#define TIGHT_RTOL 2e-5 /* below which a run begins at order 9 */

/* A large system keeps its step and its factors while Newton's iteration is this quick, and the
 * step would change by no more than this. */
#define KEEPING_CONTRACTION 1e-3
#define LEAST_KEPT_STRETCH 0.95
#define MOST_KEPT_STRETCH 1.3
#define SAME_STEP 1e-6 /* the driver rounds a step to the spacing of t */

typedef struct {
    SsStepper base;
    SsRadauStages stages;
    gboolean varies_order;
    SsGrowthGuard guard;

    double factored_h;   /* the step for which all is prepared, or 0 */
    double past_stretch; /* that the last step's error allowed, or 0 */
    guint steps_at_order, steps_by_order[3];
} Radau;

static gboolean factor(Radau *self, double h)
{
    const SsRadauTable *table = self->stages.table;
    SsOde *ode = self->stages.ode;
    const SsComplexLanes shifts = {table->decoupled.lambda.re * (1 / h),
                                   table->decoupled.lambda.im * (1 / h)};
    ode->work.factorizations++;
    const gboolean regular = ss_shifted_systems_factor(
        self->stages.systems, (table->stages + 1) / 2, &shifts, ode->mass, ode->jacobian);
    self->factored_h = regular ? h : 0;
    return regular;
}

static void set_stages(Radau *self, size_t stages)
{
    self->stages.table = ss_radau_table(stages);
    /* There a step takes less than 1% off an undamped oscillation. */
    ss_growth_guard_set_resolution(&self->guard, 1.4 * (double)stages - 2.4);
    self->factored_h = 0;
    self->steps_at_order = 0;
    self->past_stretch = 0;
}

/* Higher orders pay while Newton's iteration is quick. */
static void choose_order(Radau *self)
{
    const SsRadauStages *stages = &self->stages;
    const size_t s = stages->table->stages;
    if (!self->varies_order || ++self->steps_at_order < STEPS_BETWEEN_ORDERS)
        return;
    if (s < SS_RADAU_MAX_STAGES && stages->contraction < RAISING_CONTRACTION &&
        stages->iterations <= RAISING_ITERATIONS)
        set_stages(self, s + 2);
    else if (s > 3 && stages->contraction > LOWERING_CONTRACTION)
        set_stages(self, s - 2);
}

/* With Gustafsson's prediction from the step before. */
static double next_size(Radau *self, const SsStep *step, double error)
{
    const SsRadauStages *stages = &self->stages;
    const double power = (double)stages->table->stages + 1;
    const double allowed = CAUTION * ss_step_factor(error, power);
    double stretch = allowed;
    if (self->past_stretch > 0 && stages->past_modes > 0)
        stretch =
            MIN(stretch, stretch * stretch * (step->h / (self->past_stretch * stages->past_h)));
    self->past_stretch = error > LEAST_TELLING_ERROR
                             ? allowed
                             : CAUTION * ss_step_factor(LEAST_TELLING_ERROR, power);
    if (stages->iterations > 1 && stretch * stages->contraction > WORST_CONTRACTION)
        stretch =
            MAX(WORST_CONTRACTION / stages->contraction, MIN(stretch, MOST_CUT_FOR_CONTRACTION));
    stretch = CLAMP(stretch, LEAST_STRETCH, step->start == SS_START_RETRIED ? 1 : MOST_STRETCH);
    return step->h * stretch;
}

/* Whether the step has crossed onto a repelling branch, by the Jacobian at its very end. */
static SsStepResult check_end(Radau *self, SsStep *step)
{
    SsOde *ode = self->stages.ode;
    if (!ss_ode_linearize(ode, step->t + step->h, step->y_new))
        return SS_STEP_UNDEFINED;
    if (!factor(self, step->h_next))
        return SS_STEP_ACCEPTED;
    const int sign = ss_shifted_systems_sign(self->stages.systems);
    return ss_growth_guard_allows(&self->guard, step, sign) ? SS_STEP_ACCEPTED : SS_STEP_REJECTED;
}

/* Prepares the next step. Unless its Jacobian raises no suspicion, this one's end is checked. */
static SsStepResult look_ahead(Radau *self, SsStep *step, double error)
{
    SsRadauStages *stages = &self->stages;
    const gboolean large = !stages->ode->pattern.elimination;
    step->h_next = next_size(self, step, error);
    stages->past_modes = stages->table->stages;
    stages->past_h = step->h;
    self->steps_by_order[(stages->table->stages - 3) / 2]++;
    choose_order(self);
    const double stretch = step->h_next / step->h;
    const gboolean keeps_factors = large && self->factored_h != 0 &&
                                   stages->contraction < KEEPING_CONTRACTION &&
                                   stretch >= LEAST_KEPT_STRETCH && stretch < MOST_KEPT_STRETCH;
    if (keeps_factors)
        step->h_next = step->h;
    ss_radau_stages_predict(stages, step->y_new, step->h_next);
    if (fabs(step->h + step->h_next) <= fabs(step->h_limit) &&
        ss_radau_stages_linearize(stages, step->t + step->h, step->h_next) &&
        (keeps_factors || factor(self, step->h_next)) &&
        !ss_growth_guard_is_due(&self->guard, step, ss_shifted_systems_sign(stages->systems)))
        return SS_STEP_ACCEPTED;
    const SsStepResult result = check_end(self, step);
    if (result != SS_STEP_ACCEPTED)
        stages->past_modes = 0;
    return result;
}

static gboolean prepare(Radau *self, const SsStep *step)
{
    SsRadauStages *stages = &self->stages;
    ss_radau_stages_predict(stages, step->y, step->h);
    return ((stages->past_modes > 0 && ss_radau_stages_linearize(stages, step->t, step->h)) ||
            ss_ode_linearize(stages->ode, step->t, step->y)) &&
           factor(self, step->h);
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Radau *self = (Radau *)stepper;
    SsRadauStages *stages = &self->stages;
    if (step->start == SS_START_FRESH) {
        stages->past_modes = 0;
        stages->contraction = 1;
        self->past_stretch = 0;
    }
    const gboolean prepared = step->start == SS_START_CONTINUED && !step->fixed &&
                              fabs(step->h - self->factored_h) <= SAME_STEP * fabs(step->h);
    if (!prepared && !prepare(self, step))
        return SS_STEP_UNDEFINED;

    double error = 0;
    const SsStepResult result = ss_radau_stages_solve(stages, step, &error);
    step->bound = SS_BOUND_ACCURACY;
    if (result != SS_STEP_ACCEPTED) {
        /* A high polynomial continued too far is a worse guess than none. */
        if (step->start == SS_START_RETRIED || result == SS_STEP_UNDEFINED)
            stages->past_modes = 0;
        stages->contraction = 1;
        if (self->varies_order && !step->fixed && stages->table->stages > 3 &&
            step->start == SS_START_RETRIED)
            set_stages(self, stages->table->stages - 2);
        return result;
    }
    if (step->fixed)
        return result;
    if (error <= 1)
        return look_ahead(self, step, error);
    const double stretch = ss_step_factor(error, (double)stages->table->stages + 1);
    step->h_next =
        step->h * (stages->past_modes ? MAX(stretch, LEAST_STRETCH) : MIN(stretch, FIRST_RETRY));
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
    ss_radau_stages_clear(&self->stages);
    g_free(self);
}

SsStepper *ss_radau_new(SsOde *ode, int order)
{
    Radau *self = g_new0(Radau, 1);
    self->base = (SsStepper){.attempt = attempt,
                             .report = report,
                             .free = radau_free,
                             .order = order ? (guint)order : 5,
                             .controls_steps = TRUE,
                             .keeps_signs = TRUE};
    self->varies_order = order == 0;
    ss_radau_stages_init(&self->stages, ode);
    ss_growth_guard_init(&self->guard, ode);
    set_stages(self, order ? (size_t)(order + 1) / 2 : ode->rtol < TIGHT_RTOL ? 5 : 3);
    return &self->base;
}

SsStepper *ss_fixed_radau_new(SsOde *ode, const SsProblem *problem, int order)
{
    Radau *self = (Radau *)ss_radau_new(ode, order);
    const SsTableau tableau =
        ss_tableau_of_family(SS_FAMILY_RADAU_IIA, (guint)self->stages.table->stages);
    const SsStages stages = ss_stages_of_tableau(&tableau);
    self->stages.damped = ss_stage_solver_new(ode, problem, &stages, NULL);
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
    if (problem->step > 0)
        return ss_fixed_radau_new(ode, problem, (int)order_of(given));
    return ss_radau_new(ode, ss_options_choice(given, "order") == 0 ? 0 : (int)order_of(given));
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
    .check = {.approximates = SS_APPROXIMATES_TO_TOLERANCE},
    .takes_delays = TRUE,
    .name = N_("Radau IIA"),
    .summary = N_("Implicit collocation of order 5, 9 or 13: the method for stiff and constrained "
                  "models."),
    .formula = "M u'(t + c_j h) = f(t + c_j h, u), \\quad j = 1, \\dots, s",
    .assumptions = N_("Constraints, if any, are of index 1."),
    .source =
        "Hairer and Wanner, Solving Ordinary Differential Equations II, sections IV.5 and IV.8",
    .options = options,
    .stepper_new = stepper_new,
    .order = order_of,
    .characteristic = characteristic,
};
