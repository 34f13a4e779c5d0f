/* The solves that a run is compared with: tighter, and by a method that shares no formula with it.
 * An explicit method serves wherever it is quick enough, since it cannot damp a growing mode; and a
 * large model is not factored unless the run was. */
#include "analysis/check/check.h"
#include "analysis/check/solvers/solvers.h"
#include "methods/production/steppers.h"
#include "methods/table.h"
#include "solve/keeping.h"

#include <math.h>

/* The reference's tolerances, against the run's. */
#define TIGHTER 1e-2
#define TIGHTER_ABSOLUTE 1e-4

/* At its high orders, a further digit costs Adams's method only a fifth more. */
#define TIGHTER_FOR_ADAMS 0.1

/* Sharpening gains three digits, for which a method of order 5 takes four times the steps. */
#define SHARPER 1e-3
#define SHARPER_STEPS 4

/* Before the first factor. A run with no error control says nothing of what its error may be. */
#define LOOSEST_RTOL 1e-4
#define UNCONTROLLED_RTOL 1e-7

/* The reference may take so many steps, and so many more for each of the run's. The steps
 * of another family are shorter and cheaper than those of `auto`, which rises to order 13. */
#define LEAST_STEP_BUDGET 20000
#define STEP_FACTOR 20
#define OTHER_FAMILY_FACTOR 3

#define SHAKE_SHARE 1e-2 /* of its relative tolerance */

/* A shaken one gives way sooner, to one that is not. */
#define LEAST_SHAKEN_STEPS 5000
#define STEPS_PER_EVALUATION 2

/* Below this, methods of order 5 take too many steps, and shaking would spoil a multistep one. */
#define LEAST_RTOL_AT_ORDER_5 1e-11

#define STIFFNESS_SAMPLES 8
#define SPARE_EVALUATIONS 200
#define LARGE_STEP_COST 3      /* of Adams's method on many variables, beside its evaluations */
#define TRIAL_FACTORIZATIONS 4 /* which `auto` may make, only to go on without */

#define RARE_FACTORS 0.1  /* a step: with fewer, the run was mostly explicit */
#define FEW_VARIABLES 8   /* whose factors are so cheap that BDF gains nothing by reusing them */
#define MANY_VARIABLES 32 /* for more, storing dense output costs as much as the steps */

/* Lobatto's method takes about one and a half times as long as Radau's. The others may take ten
 * times as long, which shows once a run has factored so many matrices. */
#define LONG_RUN 300
#define LONG_EXPLICIT_RUN 50000 /* or made so many evaluations */

/* In a shorter run, BDF is as quick up to so many steps for each of the run's. It has a head start
 * of some steps, and of a share of the run. */
#define BDF_PACE 16
#define HEAD_START 1000
#define HEAD_START_SHARE 0.05

/* A recurrence is iterated in full only up to this length. */
#define LONGEST_RECURRENCE 1e6

static SsProblem *tighten(const SsExamination *exam, const SsOde *ode)
{
    const SsProblem *problem = exam->problem;
    SsProblem *tight = ss_problem_copy(problem);
    const gboolean is_loose = problem->step > 0 || exam->is_asymptotic;
    tight->rtol = MAX(TIGHTER * MIN(problem->rtol, is_loose ? UNCONTROLLED_RTOL : LOOSEST_RTOL),
                      SS_LEAST_CHECKED_RTOL);
    const double least_atol =
        ode ? ss_ode_least_atol(ode, ss_solution_values(exam->solution, 0)) : 0;
    tight->atol = exam->kind == SS_MODEL_BOUNDARY
                      ? TIGHTER * problem->atol
                      : CLAMP(least_atol, TIGHTER_ABSOLUTE * problem->atol, problem->atol);
    tight->step = 0;
    tight->max_steps = MIN(LEAST_STEP_BUDGET + STEP_FACTOR * ss_solution_work(exam->solution).steps,
                           SS_MAX_STEPS - 1);
    /* The check keeps to the branch that was found, where there are several. */
    g_clear_pointer(&tight->guess, ss_solution_unref);
    if (exam->method->check.approximates == SS_APPROXIMATES_TO_TOLERANCE)
        tight->guess = ss_solution_ref(exam->solution);
    if (exam->kind == SS_MODEL_FLOW)
        ss_ask_for_samples(tight, exam->solution, &exam->rule);
    return tight;
}

/* Whether stability would hold Adams's method, at |hλ| near 1, to more work than the run took. */
static gboolean is_stiff(const SsExamination *exam, SsOde *ode)
{
    const SsSolution *solution = exam->solution;
    const size_t steps = ss_solution_nodes(solution) - 1, samples = MIN(steps, STIFFNESS_SAMPLES);
    double allowed = SPARE_EVALUATIONS + (double)ss_solution_work(solution).evaluations /
                                             (ode->n > MANY_VARIABLES ? LARGE_STEP_COST : 1);
    g_autofree double *perron = g_new0(double, ode->n);
    for (size_t k = samples; k > 0 && allowed > 0; k--) {
        const size_t node = k * steps / samples;
        const double t = ss_solution_time(solution, node);
        allowed -= fabs(t - ss_solution_time(solution, (k - 1) * steps / samples)) *
                   ss_radius_bound(ode, t, ss_solution_values(solution, node), perron);
    }
    return !(allowed > 0);
}

static const SsMethod *choose_multistep(const SsExamination *exam, SsOde *ode)
{
    const gboolean has_factored =
        ss_solution_work(exam->solution).factorizations > TRIAL_FACTORIZATIONS;
    if (ode->mass_is_singular || (!ode->mass_is_diagonal && has_factored))
        return &ss_reference_bdf;
    if (!ode->mass_is_diagonal || !is_stiff(exam, ode))
        return &ss_reference_adams;
    return has_factored || ode->pattern.elimination ? &ss_reference_bdf : &ss_reference_bdf_krylov;
}

/* Whether it is known beforehand that the methods of lower order would take too long. */
static gboolean is_long(const SsExamination *exam, const SsOde *ode)
{
    const SsWork work = ss_solution_work(exam->solution);
    if (ode->pattern.elimination)
        return work.factorizations > LONG_RUN || work.evaluations > LONG_EXPLICIT_RUN;
    return exam->multistep == &ss_reference_bdf &&
           (work.factorizations > MAX(LONG_RUN, work.steps / 2) ||
            exam->tight->rtol < LEAST_RTOL_AT_ORDER_5);
}

void ss_prepare_reference(SsExamination *exam)
{
    g_autoptr(SsOde) ode = exam->kind == SS_MODEL_FLOW ? ss_ode_new(exam->problem) : NULL;
    exam->tight = tighten(exam, ode);
    exam->multistep = ode && exam->is_controlled ? choose_multistep(exam, ode) : NULL;
    exam->is_outpaced = exam->multistep && is_long(exam, ode);
}

void ss_clear_reference(SsExamination *exam)
{
    g_clear_pointer(&exam->tight, ss_problem_free);
    g_clear_pointer(&exam->twins, g_free);
    g_clear_pointer(&exam->posed, ss_problem_free);
    g_clear_pointer(&exam->reference, ss_solution_unref);
    g_clear_pointer(&exam->coarser, ss_solution_unref);
}

static SsProblem *pose(const SsExamination *exam, const SsMethod *method, double end)
{
    SsProblem *posed = ss_problem_copy(exam->tight);
    posed->t1 = end;
    posed->shaken_like = exam->twins;
    posed->keeping.room = SS_SAMPLING_ROOM;
    if (exam->multistep && method != &ss_method_auto)
        posed->max_steps = MIN(OTHER_FAMILY_FACTOR * posed->max_steps, SS_MAX_STEPS - 1);
    return posed;
}

/* Takes `posed` and `solution`. Returns whether that went as far as it was meant to. */
static gboolean adopt(SsExamination *exam, const SsMethod *method, SsProblem *posed,
                      SsSolution *solution)
{
    ss_problem_free(exam->posed);
    ss_solution_unref(exam->reference);
    if (solution && ss_solution_nodes(solution) < 2)
        g_clear_pointer(&solution, ss_solution_unref);
    exam->posed = posed;
    exam->reference_method = method;
    exam->reference = solution;
    return solution && (ss_solution_outcome(solution) == SS_SOLVED ||
                        ss_solution_outcome(solution) == SS_STOPPED);
}

static gboolean has_factored_often(const SsExamination *exam)
{
    const SsWork work = ss_solution_work(exam->solution);
    return (double)work.factorizations > RARE_FACTORS * (double)work.steps;
}

/* For a closer look, an implicit method must guard against damping a growing mode. */
static const SsMethod *other_family(const SsExamination *exam)
{
    if (exam->is_outpaced)
        return &ss_reference_lobatto;
    const SsModel *model = exam->problem->model;
    if (exam->multistep != &ss_reference_bdf || (model && model->has_delays))
        return exam->multistep;
    const gboolean is_dear =
        ss_solution_dimension(exam->solution) > FEW_VARIABLES && has_factored_often(exam);
    return is_dear || exam->method == &ss_method_rodas || exam->tight->rtol < LEAST_RTOL_AT_ORDER_5
               ? &ss_reference_lobatto
               : &ss_method_rodas;
}

typedef struct {
    SsCompany company;
    double lead; /* by how many steps the solve may outnumber the run's pace; may be infinite */
} Escort;

static gboolean falls_behind(const Escort *escort, double t)
{
    const SsSolution *run = escort->company.other;
    return escort->lead < 0 &&
           escort->lead + BDF_PACE * (double)ss_solution_number(run, ss_solution_locate(run, t)) <
               0;
}

static gboolean keeps_up(double t, const double *y, gpointer data)
{
    Escort *escort = data;
    escort->lead--;
    return !falls_behind(escort, t) && ss_keeps_company(t, y, &escort->company);
}

static gboolean solve_shaken(SsExamination *exam, const SsMethod *method)
{
    const gboolean failed = ss_solution_outcome(exam->solution) == SS_FAILED;
    SsProblem *posed = pose(exam, method, failed ? exam->rule.until : exam->problem->t1);
    if (method == &ss_reference_adams)
        posed->rtol = MAX(TIGHTER_FOR_ADAMS * posed->rtol, LEAST_RTOL_AT_ORDER_5);
    /* What stands in for Adams's method is shaken as gently: such a model gathers every shake. */
    const gboolean is_gentle = exam->multistep == &ss_reference_adams &&
                               method != exam->multistep && posed->rtol > LEAST_RTOL_AT_ORDER_5;
    posed->shake = SHAKE_SHARE * posed->rtol * (is_gentle ? TIGHTER_FOR_ADAMS : 1);
    if (!exam->multistep)
        return adopt(exam, method, posed, ss_solve(method, posed, NULL, NULL));

    const SsWork work = ss_solution_work(exam->solution);
    /* One pass is enough, with the scales that the run has found: if those are too coarse, shaking
     * shows it. */
    posed->atol =
        MAX(posed->atol, exam->problem->atol * MIN(posed->rtol / exam->problem->rtol, TIGHTER));
    posed->max_steps =
        MIN(posed->max_steps, LEAST_SHAKEN_STEPS + STEPS_PER_EVALUATION * work.evaluations);
    if (ss_solution_fact(exam->solution, "passes"))
        posed->known_atols = ss_solution_atols(exam->solution);
    posed->keeping.skips_dense = ss_solution_dimension(exam->solution) > MANY_VARIABLES;
    Escort escort = {.company = {.other = exam->solution, .rule = &exam->rule},
                     .lead = method == &ss_reference_bdf && has_factored_often(exam)
                                 ? HEAD_START + HEAD_START_SHARE * BDF_PACE * (double)work.steps
                                 : INFINITY};
    SsProblem watched = *posed;
    watched.watch = keeps_up;
    watched.watch_data = &escort;
    SsSolution *solution = ss_solve(method, &watched, NULL, NULL);
    exam->is_outpaced |= solution && falls_behind(&escort, ss_solution_end(solution));
    adopt(exam, method, posed, solution);
    return exam->reference != NULL;
}

gboolean ss_solve_shaken_reference(SsExamination *exam)
{
    if (exam->kind != SS_MODEL_FLOW || exam->is_asymptotic)
        return FALSE;
    if (exam->tight->rtol < LEAST_RTOL_AT_ORDER_5)
        return exam->is_outpaced && solve_shaken(exam, &ss_reference_lobatto);
    if (!exam->multistep)
        return solve_shaken(exam, &ss_method_auto);
    if (!exam->is_outpaced && ss_solution_dimension(exam->solution) > FEW_VARIABLES) {
        const gboolean is_solved = solve_shaken(exam, exam->multistep);
        if (!exam->is_outpaced)
            return is_solved;
    }
    return solve_shaken(exam, other_family(exam));
}

static gboolean try_method(SsExamination *exam, const SsMethod *method)
{
    SsProblem *posed = pose(exam, method, exam->problem->t1);
    return adopt(exam, method, posed, ss_solve(method, posed, NULL, NULL));
}

void ss_solve_reference(SsExamination *exam)
{
    const SsProblem *problem = exam->problem;
    g_clear_pointer(&exam->coarser, ss_solution_unref);
    if (exam->kind == SS_MODEL_MAP && exam->is_asymptotic &&
        problem->t1 - problem->t0 >= LONGEST_RECURRENCE)
        return;
    if (exam->method->kind == SS_KIND_BOUNDARY) {
        try_method(exam, &ss_method_collocation);
        return;
    }
    const SsMethod *other = other_family(exam);
    const gboolean has_high_order = other == &ss_reference_adams || other == &ss_reference_lobatto;
    if (!other || (!has_high_order && exam->tight->rtol < LEAST_RTOL_AT_ORDER_5) ||
        !try_method(exam, other))
        try_method(exam, &ss_method_auto);
}

static gboolean agrees_with(const SsExamination *exam, const SsSolution *other)
{
    return isnan(ss_deviation(exam->problem, exam->solution, other, &exam->rule).first_past);
}

/* Poses the solve that has the last word, and returns its method. Any solve damps an oscillation
 * within some tens of its tolerances, which may later grow. So this one is shaken, and by as large
 * a share of its tolerance as its method can bear. */
static const SsMethod *arbitrate(const SsExamination *exam, SsProblem *posed)
{
    if (exam->posed->shake > 0)
        posed->shake = SS_GATHERED_ROUNDING;
    if (ss_solution_dimension(exam->solution) > MANY_VARIABLES &&
        exam->multistep != &ss_reference_bdf)
        return exam->multistep;
    posed->rtol = SS_LEAST_CHECKED_RTOL;
    return &ss_reference_lobatto;
}

gboolean ss_sharpen_reference(SsExamination *exam, double end)
{
    if (!exam->multistep || exam->tight->rtol <= SS_LEAST_CHECKED_RTOL)
        return FALSE;
    /* A high order is far quicker here. But the run's own family cannot clear it against another.
     */
    const SsMethod *method = &ss_method_auto;
    g_autoptr(SsProblem) posed = pose(exam, other_family(exam), end);
    posed->rtol = MAX(SHARPER * posed->rtol, SS_LEAST_CHECKED_RTOL);
    /* Adams's short steps each spend the whole of a given atol on a variable that has sunk. */
    if (!posed->scales_atol && exam->multistep == &ss_reference_adams)
        posed->atol = MAX(SHARPER * posed->atol, MIN(posed->atol, SS_LEAST_ATOL));
    posed->max_steps = MIN(SHARPER_STEPS * posed->max_steps, SS_MAX_STEPS - 1);
    g_autoptr(SsSolution) sharper = ss_solve(method, posed, NULL, NULL);
    if (sharper && ss_solution_nodes(sharper) > 1 && exam->reference_method != method &&
        agrees_with(exam, sharper) && (exam->is_disputed || !agrees_with(exam, exam->reference))) {
        exam->is_disputed = TRUE;
        method = arbitrate(exam, posed);
        ss_solution_unref(sharper);
        sharper = ss_solve(method, posed, NULL, NULL);
    }
    /* One that has left the run may well go on to overflow. */
    if (!sharper || ss_solution_nodes(sharper) < 2 ||
        (ss_solution_outcome(sharper) != SS_SOLVED && agrees_with(exam, sharper)))
        return FALSE;
    ss_solution_unref(exam->coarser);
    exam->coarser_is_shaken = exam->posed->shake > 0;
    exam->coarser = g_steal_pointer(&exam->reference);
    adopt(exam, method, g_steal_pointer(&posed), g_steal_pointer(&sharper));
    return TRUE;
}

gboolean ss_reference_is_exhausted(const SsExamination *exam)
{
    return ss_solution_work(exam->reference).steps >= exam->posed->max_steps;
}
