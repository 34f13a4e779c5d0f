/* Two checks. A tighter solve by another method measures the error. But both solves may be wrong
 * alike, where a perturbation sinks below rounding and should later return; so the reference is
 * also nudged where the Jacobian begins its longest stretch of growth. */
#include "analysis/verify.h"

#include "analysis/deviation.h"
#include "methods/production/growth.h"
#include "methods/table.h"
#include "numeric/eigen.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define TIGHTER 1e-2
#define TIGHTER_ABSOLUTE 1e-4
#define LEAST_RTOL 1e-13
#define NUDGE 1e-13

#define LEAST_STEP_BUDGET 20000
#define EIGEN_OPERATIONS 3e7 /* n³ for each sample */
#define MOST_SAMPLES 1500

/* ∫ Re λ dt from which growth is worth a nudge, and is named as the cause. */
#define NOTABLE_GROWTH 8

typedef struct {
    double from, gain;
} Growth;

typedef struct {
    const SsMethod *method;
    const SsProblem *problem;
    const SsSolution *solution;
    SsProblem *tight;
    SsDeviationRule rule;
    gboolean is_map, approximates;
} Check;

static gboolean has_remark(const SsSolution *solution, const char *key)
{
    size_t count;
    const SsRemark *remarks = ss_solution_remarks(solution, &count);
    for (size_t i = 0; i < count; i++)
        if (g_strcmp0(remarks[i].key, key) == 0)
            return TRUE;
    return FALSE;
}

static double least_atol(const Check *check)
{
    g_autoptr(SsOde) ode = ss_ode_new(check->problem);
    return ode ? ss_ode_least_atol(ode, ss_solution_values(check->solution, 0)) : 0;
}

static SsProblem *tighten(const Check *check)
{
    const SsProblem *problem = check->problem;
    SsProblem *tight = ss_problem_copy(problem);
    const double rtol = problem->step > 0 || check->approximates ? MIN(problem->rtol, 1e-7)
                                                                 : MIN(problem->rtol, 1e-4);
    tight->rtol = MAX(TIGHTER * rtol, LEAST_RTOL);
    tight->atol = CLAMP(least_atol(check), TIGHTER_ABSOLUTE * problem->atol, problem->atol);
    tight->step = 0;
    tight->max_steps =
        MIN(LEAST_STEP_BUDGET + 20 * ss_solution_work(check->solution).steps, SS_MAX_STEPS - 1);
    g_clear_pointer(&tight->guess, ss_solution_unref);
    if (problem->model && problem->model->kind == SS_MODEL_BOUNDARY)
        tight->atol = TIGHTER * problem->atol;
    /* The check keeps to the branch that was found, where there are several. */
    if (check->method == &ss_method_auto || check->method == &ss_method_collocation)
        tight->guess = ss_solution_ref(check->solution);
    return tight;
}

static SsSolution *solve_reference(const Check *check, const SsProblem *tight)
{
    const SsMethod *method = check->method;
    const gboolean is_radau = method == &ss_method_auto || method == &ss_method_radau;
    const gboolean is_flow = !tight->model || tight->model->kind == SS_MODEL_FLOW;
    if (method->kind == SS_KIND_BOUNDARY)
        return ss_solve(&ss_method_collocation, tight, NULL, NULL);
    /* Rodas shares no formula with Radau, but is slow at tolerances near rounding. */
    if (is_flow && is_radau && tight->rtol >= 1e-9 &&
        ss_solution_work(check->solution).steps * tight->system->equations.n < 20000) {
        g_autoptr(SsSolution) other = ss_solve(&ss_method_rodas, tight, NULL, NULL);
        if (other && ss_solution_outcome(other) != SS_FAILED)
            return g_steal_pointer(&other);
    }
    return ss_solve(&ss_method_auto, tight, NULL, NULL);
}

/* Up to the end of the step that holds t. */
static gboolean has_moved(const SsSolution *solution, size_t state, double t)
{
    const size_t last = MIN(ss_solution_locate(solution, t) + 1, ss_solution_nodes(solution) - 1);
    size_t lowest, highest;
    ss_solution_extremes(solution, state, 0, last, &lowest, &highest);
    return ss_solution_values(solution, lowest)[state] !=
           ss_solution_values(solution, highest)[state];
}

/* The stretch over which ∫ max Re λ dt is greatest. */
static Growth find_growth(const Check *check, const SsSolution *along)
{
    const SsProblem *problem = check->problem;
    const double n = (double)problem->system->equations.n;
    const size_t steps = ss_solution_nodes(along) - 1;
    /* A map's first values are often 0, which a relative nudge leaves as it is. */
    if (check->is_map)
        return (Growth){ss_solution_time(along, MIN(steps / 2, 2)), INFINITY};
    Growth best = {problem->t0, 0}, present = best;
    g_autoptr(SsOde) ode = n <= SS_DENSE_EIGEN_LIMIT ? ss_ode_new(problem) : NULL;
    if (!ode)
        return best;
    const size_t samples = (size_t)CLAMP(EIGEN_OPERATIONS / (n * n * n), 16,
                                         (double)MIN(MOST_SAMPLES, 2 * steps + 64));
    g_autofree double *y = g_new(double, ode->n);
    g_autofree gboolean *still = g_new(gboolean, ode->n);
    double before = problem->t0;
    for (size_t k = 1; k <= samples && !ss_problem_is_cancelled(problem); k++) {
        const double place = (double)(steps * k) / (double)samples, node = ceil(place);
        const double t = ss_solution_time(along, (size_t)node) -
                         (node - place) * ss_solution_step(along, (size_t)node);
        const double middle = (before + t) / 2;
        for (size_t i = 0; i < ode->n; i++)
            still[i] = (k == 1 || still[i]) && !has_moved(along, i, middle);
        if (t != before && ss_solution_at(along, middle, y) && ss_ode_linearize(ode, middle, y))
            present.gain +=
                fabs(t - before) * ss_growth_rate(ode, still, problem->t1 - problem->t0);
        if (present.gain <= 0)
            present = (Growth){t, 0};
        best = present.gain > best.gain ? present : best;
        before = t;
    }
    return best;
}

/* What has not yet moved is exact, even if it is unstable, and is left alone. */
static SsSolution *solve_nudged(const Check *check, const SsSolution *reference, double from)
{
    g_autoptr(SsProblem) nudged = ss_problem_copy(check->tight);
    nudged->t0 = from;
    ss_solution_at(reference, from, nudged->initial);
    for (size_t i = 0; i < ss_solution_dimension(reference); i++) {
        const double size = check->is_map ? 4 * DBL_EPSILON * fabs(nudged->initial[i])
                                          : NUDGE * fabs(nudged->initial[i]) + nudged->atol;
        if (has_moved(reference, i, from))
            nudged->initial[i] += copysign(size, nudged->initial[i]) * (1 + (double)(i % 5) / 3);
    }
    return ss_solve(&ss_method_auto, nudged, NULL, NULL);
}

static void offer_tolerances(SsVerdict *verdict, const SsProblem *problem)
{
    if (problem->rtol <= 10 * LEAST_RTOL)
        return;
    verdict->remedy = g_strdup(_("Tighten the tolerances"));
    verdict->rtol = MAX(1e-3 * problem->rtol, LEAST_RTOL);
    verdict->atol = 1e-3 * problem->atol;
}

/* A variable that is below the absolute tolerance at t: the one that has gone astray, or else one
 * that feeds its own growth. */
static int find_sunken(const Check *check, size_t astray, double t)
{
    const SsProblem *problem = check->problem;
    g_autofree double *y = g_new0(double, problem->system->equations.n);
    if (!ss_solution_at(check->solution, t, y))
        return SS_NOT_FOUND;
    if (fabs(y[astray]) < 10 * problem->atol)
        return (int)astray;
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    if (!ode || !ss_ode_linearize(ode, t, y))
        return SS_NOT_FOUND;
    for (size_t j = 0; j < ode->n; j++)
        for (int k = ode->pattern.column_start[j]; k < ode->pattern.column_start[j + 1]; k++)
            if ((size_t)ode->pattern.row[k] == j && fabs(y[j]) < 10 * problem->atol &&
                ode->jacobian[k] * ode->mass[k] * (problem->t1 - problem->t0) > 0 &&
                has_moved(check->solution, j, t))
                return (int)j;
    return SS_NOT_FOUND;
}

static void explain(SsVerdict *verdict, const Check *check, SsDeviation deviation, Growth growth)
{
    const SsProblem *problem = check->problem;
    const char *name = problem->system->equations.names[deviation.state];
    const gboolean grows = growth.gain > NOTABLE_GROWTH;
    const int sunken =
        grows && !check->is_map
            ? find_sunken(check, deviation.state, 0.9 * growth.from + 0.1 * deviation.first_past)
            : SS_NOT_FOUND;
    verdict->doubt_from = deviation.first_past;
    if (check->approximates) {
        verdict->doubt = g_strdup_printf(
            _("%s is far from the solution of the full equations: the small parameter may be too "
              "large for this method."),
            name);
    } else if (check->is_map) {
        verdict->doubt =
            g_strdup(_("The recurrence magnifies its rounding errors, as a chaotic one does."));
    } else if (check->method == &ss_method_shift_scheme) {
        verdict->doubt = g_strdup(_("The scheme and the typed equations disagree: the mesh is too "
                                    "coarse for this profile."));
    } else if (problem->step > 0 || (check->method->kind == SS_KIND_BOUNDARY &&
                                     check->method != &ss_method_collocation)) {
        verdict->doubt =
            g_strdup_printf(_("The step is too large: %s is far from an accurate solution."), name);
        verdict->remedy = g_strdup(_("Take a smaller step"));
        verdict->step = fabs(ss_solution_step(check->solution, 1)) / 4;
    } else if (sunken != SS_NOT_FOUND) {
        verdict->doubt =
            g_strdup_printf(_("%s sinks below the absolute tolerance, and later grows from there."),
                            problem->system->equations.names[sunken]);
        verdict->remedy =
            problem->atol > 1e-200 ? g_strdup(_("Lower the absolute tolerance")) : NULL;
        verdict->atol = MAX(MIN(problem->atol, 1e-6) * exp(-growth.gain), 1e-250);
        verdict->atol = pow(10, floor(log10(verdict->atol)));
    } else {
        verdict->doubt =
            grows ? g_strdup_printf(_("Small errors in %s grow quickly here, as in chaos, a canard "
                                      "or a delayed loss of stability."),
                                    name)
                  : g_strdup_printf(_("A tighter solve gives other values of %s."), name);
        offer_tolerances(verdict, problem);
    }
}

static void judge(SsVerdict *verdict, const Check *check, const SsSolution *reference)
{
    const SsProblem *problem = check->problem;
    SsDeviation deviation = ss_deviation(problem, check->solution, reference, &check->rule);
    const gboolean is_flow = check->method->kind != SS_KIND_BOUNDARY &&
                             (!problem->model || problem->model->kind != SS_MODEL_BOUNDARY);
    const Growth growth =
        is_flow && !check->approximates ? find_growth(check, reference) : (Growth){0, 0};
    if (isnan(deviation.first_past) && growth.gain > 2 * NOTABLE_GROWTH) {
        g_autoptr(SsSolution) nudged = solve_nudged(check, reference, growth.from);
        const SsDeviation second =
            nudged && ss_solution_nodes(nudged) > 1
                ? ss_deviation(problem, check->solution, nudged, &check->rule)
                : deviation;
        deviation = check->is_map || !isnan(second.first_past) ? second : deviation;
    }
    const double end = ss_solution_end(reference);
    const gboolean exhausted = ss_solution_work(reference).steps >= check->tight->max_steps;
    verdict->error = exhausted && isnan(deviation.first_past) ? NAN : deviation.largest;
    /* A singular cycle jumps at other times than the true one, and is meant to. */
    if (!isnan(deviation.first_past) && !has_remark(check->solution, "fold")) {
        explain(verdict, check, deviation, growth);
    } else if (ss_solution_outcome(reference) == SS_FAILED && !exhausted && is_flow &&
               !check->approximates && ss_solution_outcome(check->solution) == SS_SOLVED &&
               fabs(end - problem->t0) < fabs(ss_solution_end(check->solution) - problem->t0)) {
        verdict->doubt_from = end;
        verdict->doubt = g_strdup_printf(_("A tighter solve does not get past this point. %s"),
                                         ss_solution_message(reference));
    }
}

static SsDeviationRule rule_for(const Check *check)
{
    const SsProblem *problem = check->problem;
    const double end = ss_solution_end(check->solution);
    const gboolean controlled = problem->step == 0 && !check->approximates &&
                                (check->method->kind == SS_KIND_PRODUCTION || check->is_map ||
                                 check->method == &ss_method_collocation);
    return (SsDeviationRule){
        .threshold = controlled ? CLAMP(1000 * problem->rtol, 1e-4, 0.05) : 0.1,
        .most_shift = check->is_map ? 0
                      : controlled  ? CLAMP(100 * problem->rtol, 1e-6, 1e-2)
                                    : 1e-2,
        /* Near a pole, every error is large. */
        .until = ss_solution_outcome(check->solution) == SS_FAILED && problem->step == 0
                     ? problem->t0 + 0.95 * (end - problem->t0)
                     : end,
        .nodes_only = !controlled || check->is_map,
    };
}

SsVerdict *ss_verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                     const SsSolution *solution)
{
    g_autoptr(SsVerdict) verdict = g_atomic_rc_box_new0(SsVerdict);
    *verdict = (SsVerdict){.error = NAN,
                           .doubt_from = NAN,
                           .rtol = problem->rtol,
                           .atol = problem->atol,
                           .step = problem->step};
    /* An average is not meant to be near the solution itself. */
    if (ss_solution_nodes(solution) < 2 || ss_solution_fact(solution, "averaged_over"))
        return g_steal_pointer(&verdict);

    Check check = {
        .method = method,
        .problem = problem,
        .solution = solution,
        .is_map = problem->model && problem->model->kind == SS_MODEL_MAP,
        .approximates = method->kind == SS_KIND_SLOW_FAST || method->kind == SS_KIND_OSCILLATORY ||
                        method == &ss_method_map_averaging,
    };
    g_autoptr(SsProblem) tight = check.tight = tighten(&check);
    check.rule = rule_for(&check);
    const gboolean affordable =
        !check.is_map || !check.approximates || problem->t1 - problem->t0 < SS_MAX_STEPS / 5.0;
    g_autoptr(SsSolution) reference = affordable ? solve_reference(&check, tight) : NULL;
    if (reference && ss_solution_nodes(reference) > 1)
        judge(verdict, &check, reference);
    return ss_problem_is_cancelled(problem) ? NULL : g_steal_pointer(&verdict);
}

SsVerdict *ss_verdict_ref(const SsVerdict *verdict)
{
    return g_atomic_rc_box_acquire((SsVerdict *)verdict);
}

static void clear_verdict(gpointer data)
{
    SsVerdict *verdict = data;
    g_free(verdict->doubt);
    g_free(verdict->remedy);
}

void ss_verdict_unref(SsVerdict *verdict)
{
    if (verdict)
        g_atomic_rc_box_release_full(verdict, clear_verdict);
}
