/* The formula always runs with its own constant coefficients. When the step changes, the past is
 * interpolated to the new spacing, with an error of the size of one step's, and the step is then
 * held for a while so that the formula's stability can absorb it. See Hairer, Nørsett and Wanner,
 * Solving Ordinary Differential Equations I, sections III.6 and III.7.
 *
 * The first steps, and those after an event, are taken by Radau IIA with p + 1 stages. It is
 * L-stable and its stage order exceeds p, so it spoils neither stability nor order. */
#include "methods/textbook/multistep-stepper.h"
#include "solve/dense.h"

#include "methods/textbook/history.h"
#include "methods/textbook/implicit-rk.h"
#include "methods/textbook/stage-solver.h"

#include <float.h>
#include <glib/gi18n-lib.h>
#include <math.h>

#define SAFETY 0.8
#define MOST_GROWTH 4.0
#define MOST_SHRINKAGE 0.2
/* If rejections shrink the step by more than this, the past is too coarse to be trusted. */
#define RESTART_RATIO 0.1

enum {
    UNCONTROLLED_STEPS = 100
};

typedef struct {
    SsStepper base;
    SsOde *ode;
    const SsProblem *problem;
    SsFormula formula;
    double error_constant;
    /* The error of a formula that does not converge cannot be controlled; it takes this step. */
    double uncontrolled_h;

    guint depth;     /* the points kept */
    guint needed;    /* before the formula takes over */
    SsHistory past;  /* up to the start of the step */
    SsHistory trial; /* up to its end */
    guint held;      /* steps since the spacing changed */

    SsStageSolver *solver; /* NULL for an explicit formula */
    SsImplicitRk *starter; /* made on first need */
    gboolean trial_is_start;
    size_t starting_steps;
    double *known, *error;

    const SsStageMatrix *matrix;
    SsMultistepReport report;
} Multistep;

static gboolean uses_past_slopes(const SsFormula *formula)
{
    for (guint j = 0; j < formula->steps; j++)
        if (formula->beta[j] != 0 || formula->predictor[j] != 0)
            return TRUE;
    return FALSE;
}

/* The past */

static gboolean record(Multistep *self, SsHistory *history, double t, const double *y)
{
    memcpy(history->values, y, self->ode->n * sizeof *y);
    return !history->slopes || ss_ode_slope(self->ode, t, y, history->slopes);
}

static void accept_trial(Multistep *self)
{
    SsHistory old = self->past;
    self->held = self->trial.h == old.h ? self->held + 1 : 1;
    self->starting_steps += self->trial_is_start;
    self->trial_is_start = FALSE;
    self->past = self->trial;
    self->past.count = MIN(self->past.count, self->depth);
    self->trial = old;
}

static gboolean find_past(Multistep *self, const SsStep *step)
{
    if (step->start == SS_START_CONTINUED)
        accept_trial(self);
    if (step->start == SS_START_FRESH) {
        self->starting_steps += self->trial_is_start;
        self->past.count = 0;
    }
    self->trial_is_start = FALSE;
    if (self->past.count == 0 && record(self, &self->past, step->t, step->y))
        self->past.count = 1;
    return self->past.count > 0;
}

/* Gives the trial as much of the past, at this step's spacing, as can be trusted. */
static void space_past(Multistep *self, const SsStep *step)
{
    const SsHistory *past = &self->past;
    double h = step->h, ratio = h / past->h;
    guint count = past->count, degree = self->base.order;
    if (fabs(h - past->h) <= 8 * DBL_EPSILON * (fabs(step->t) + fabs(h)))
        h = past->h;
    else if (count <= degree || ratio > 1.01 * MOST_GROWTH ||
             (ratio < RESTART_RATIO && step->start == SS_START_RETRIED))
        count = 1;
    ss_history_shift(past, count, h, degree, &self->trial);
}

/* A step of the formula */

/* known = y_{n+k} − y_{n+k−1} − h β_k f_{n+k}, by the formula with these β. */
static void sum_known(Multistep *self, const SsStep *step, const double *beta)
{
    size_t n = self->ode->n;
    guint k = self->formula.steps;
    double weights[SS_FORMULA_MAX_STEPS] = {0}, rho_at_1 = 1;
    for (guint j = 0; j < k; j++) {
        weights[j] = -self->formula.alpha[k - 1 - j];
        rho_at_1 -= weights[j];
    }
    ss_history_combine(n, self->trial.values + n, weights, k, self->known);
    if (fabs(rho_at_1) > 1e-12)
        for (size_t m = 0; m < n; m++)
            self->known[m] -= rho_at_1 * step->y[m];
    for (size_t j = 1; self->trial.slopes && j <= k; j++)
        for (size_t m = 0; m < n; m++)
            self->known[m] += step->h * beta[k - j] * self->trial.slopes[j * n + m];
}

static void add_start(const Multistep *self, SsStep *step, const double *rise)
{
    for (size_t m = 0; m < self->ode->n; m++)
        step->y_new[m] = step->y[m] + rise[m];
}

static SsStepResult step_explicitly(Multistep *self, SsStep *step)
{
    const SsFormula *formula = &self->formula;
    double t_new = step->t + step->h, *slope = self->error;
    if (formula->is_predicted) {
        sum_known(self, step, formula->predictor);
        add_start(self, step, self->known);
        if (!ss_ode_slope(self->ode, t_new, step->y_new, slope))
            return SS_STEP_UNDEFINED;
    }
    sum_known(self, step, formula->beta);
    for (size_t m = 0; formula->is_predicted && m < self->ode->n; m++)
        self->known[m] += step->h * formula->beta[formula->steps] * slope[m];
    add_start(self, step, self->known);
    return ss_ode_project(self->ode, t_new, step->y_new) ? SS_STEP_ACCEPTED : SS_STEP_UNDEFINED;
}

static SsStepResult step_implicitly(Multistep *self, SsStep *step)
{
    /* Extrapolation is a good guess only if the steps follow the solution. */
    size_t n = self->ode->n;
    guint degree = step->fixed ? 0 : MIN(self->base.order, self->trial.count - 2);
    ss_history_rise(n, self->trial.values + n, degree, 1, step->y_new);
    sum_known(self, step, self->formula.beta);
    SsStepResult result = ss_stage_solver_solve(self->solver, step, self->known, step->y_new);
    add_start(self, step, step->y_new);
    return result;
}

/* C h^(p+1) y^(p+1), from the slopes if there are any: a change of step disturbs them less. */
static double formula_error(Multistep *self, const SsStep *step)
{
    size_t n = self->ode->n;
    double scale = fabs(self->error_constant);
    if (self->trial.slopes) {
        ss_history_difference(n, self->trial.slopes, self->base.order, self->error);
        scale *= fabs(step->h);
        if (self->solver)
            ss_stage_solver_filter(self->solver, self->error);
    } else {
        ss_history_difference(n, self->trial.values, self->base.order + 1, self->error);
    }
    return scale * ss_ode_norm(self->ode, self->error, step->y, step->y_new);
}

static void interpolate(const Multistep *self, SsStep *step)
{
    size_t n = self->ode->n;
    double thetas[SS_MAX_DENSE_TERMS];
    step->terms = MIN(MIN(self->base.order - 1, self->trial.count - 2), SS_MAX_DENSE_TERMS);
    for (guint j = 0; j < step->terms; j++)
        thetas[j] = -1.0 - j;
    ss_dense_through(n, step->y, step->y_new, thetas, self->trial.values + 2 * n, step->terms,
                     step->dense);
}

/* A starting step */

static SsStepResult step_by_starter(Multistep *self, SsStep *step)
{
    if (!self->starter) {
        guint stages = MIN(self->base.order + 1, SS_TABLEAU_MAX_STAGES);
        SsTableau tableau = ss_tableau_of_family(SS_FAMILY_RADAU_IIA, stages);
        self->starter = ss_implicit_rk_new(self->ode, self->problem, &tableau);
    }
    SsStepResult result = ss_implicit_rk_step(self->starter, step);
    if (result == SS_STEP_ACCEPTED)
        ss_implicit_rk_interpolate(self->starter, step);
    return result;
}

/* The collocation polynomial's distance from the nearest one of lower degree. */
static double starter_error(const Multistep *self, const SsStep *step)
{
    const double *leading = step->dense + (step->terms - 1) * self->ode->n;
    return 0.5 * pow(4, -1.0 * step->terms) * ss_ode_norm(self->ode, leading, step->y, step->y_new);
}

/* Step control */

static SsStepResult judge(const Multistep *self, SsStep *step, double error, gboolean starting)
{
    double factor = SAFETY * pow(error, -1.0 / (self->base.order + 1));
    factor = fmin(fmax(factor, MOST_SHRINKAGE), MOST_GROWTH);
    step->bound = SS_BOUND_ACCURACY;
    step->h_next = factor * step->h;
    if (!(error <= 1))
        return SS_STEP_REJECTED;
    gboolean settled = self->trial.h == self->past.h && self->held >= self->base.order;
    if (starting || !settled || (factor > 0.9 && factor < 1.2))
        step->h_next = step->h;
    return SS_STEP_ACCEPTED;
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Multistep *self = (Multistep *)stepper;
    gboolean uncontrolled = !step->fixed && self->uncontrolled_h > 0;
    if (uncontrolled && step->start != SS_START_RETRIED)
        step->h = copysign(fmin(self->uncontrolled_h, fabs(step->h_limit)), step->h);
    if (!find_past(self, step))
        return SS_STEP_UNDEFINED;
    space_past(self, step);

    gboolean starting = self->trial.count <= self->needed;
    SsStepResult result = starting       ? step_by_starter(self, step)
                          : self->solver ? step_implicitly(self, step)
                                         : step_explicitly(self, step);
    if (result != SS_STEP_ACCEPTED)
        return result;
    if (!record(self, &self->trial, step->t + step->h, step->y_new))
        return SS_STEP_UNDEFINED;
    if (!starting)
        interpolate(self, step);

    step->h_next = step->h;
    step->bound = SS_BOUND_IMPOSED;
    if (!step->fixed && !uncontrolled)
        result = judge(self, step, starting ? starter_error(self, step) : formula_error(self, step),
                       starting);
    self->trial_is_start = starting && result == SS_STEP_ACCEPTED;
    return result;
}

static void report_multistep(const SsStepper *stepper, SsSolution *solution)
{
    const Multistep *self = (const Multistep *)stepper;
    ss_solution_add_fact(solution, "starting_steps", "%zu",
                         self->starting_steps + self->trial_is_start);
    if (self->report)
        self->report(&self->formula, self->matrix, solution);
    if (self->uncontrolled_h > 0)
        ss_solution_add_note(solution,
                             _("No step control can make this formula accurate, so it took equal "
                               "steps of %g."),
                             self->uncontrolled_h);
}

static void free_multistep(SsStepper *stepper)
{
    Multistep *self = (Multistep *)stepper;
    ss_history_clear(&self->past);
    ss_history_clear(&self->trial);
    ss_stage_solver_free(self->solver);
    ss_implicit_rk_free(self->starter);
    g_free(self->known);
    g_free(self->error);
    g_free(self);
}

SsStepper *ss_multistep_stepper_new(SsOde *ode, const SsProblem *problem, const SsFormula *formula,
                                    SsStageMatrix *matrix, SsMultistepReport report)
{
    guint k = formula->steps, p = CLAMP(ss_formula_order(formula), 1, k + 2);
    gboolean implicit = formula->beta[k] != 0 && !formula->is_predicted;
    gboolean controlled = problem->step == 0 && ss_formula_converges(formula);
    Multistep *self = g_new0(Multistep, 1);
    self->base = (SsStepper){
        .attempt = attempt,
        .report = report_multistep,
        .free = free_multistep,
        .order = p,
        .controls_steps = TRUE,
    };
    self->ode = ode;
    self->problem = problem;
    self->formula = *formula;
    self->matrix = matrix;
    self->report = report;
    if (controlled)
        self->error_constant = ss_formula_error_constant(formula);
    else if (problem->step == 0)
        self->uncontrolled_h = fabs(problem->t1 - problem->t0) / UNCONTROLLED_STEPS;

    /* The error estimate needs p + 1 points of the past, and dense output p − 1. */
    self->depth = MAX(k, p + 1);
    self->needed = controlled ? self->depth : MAX(k, p - 1);
    self->past = ss_history_new(ode->n, self->depth + 1, uses_past_slopes(formula));
    self->trial = ss_history_new(ode->n, self->depth + 1, uses_past_slopes(formula));
    self->known = g_new(double, ode->n);
    self->error = g_new(double, ode->n);
    if (implicit) {
        SsStages stage = ss_stages_single(formula->beta[k]);
        self->solver = ss_stage_solver_new(ode, problem, &stage, matrix);
    }
    return &self->base;
}
