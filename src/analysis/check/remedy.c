/* A remedy is offered only once it has been tried, and has settled the doubt. */
#include "analysis/check/check.h"
#include "solve/history.h"
#include "solve/keeping.h"
#include "solve/passes/underflow.h"

#include <glib/gi18n-lib.h>
#include <math.h>

/* A trial may take so many steps, and so many more for each of the run's. */
#define LEAST_STEP_BUDGET 50000
#define STEP_FACTOR 20

/* Relative tolerances. A lower atol costs little, so one that only just passes is not enough. */
#define AMPLE 1000

#define TOLERANCE_STRIDE 1e-3
#define STEP_STRIDE 3 /* and rounding down makes it 3 to 5 */
#define MOST_STEP_TRIALS 5

const char *ss_name_underflow(const SsProblem *problem, const SsSolution *solution,
                              size_t preferred)
{
    const size_t n = ss_solution_dimension(solution);
    g_autofree double *atols = g_new(double, n);
    for (size_t i = 0; i < n; i++)
        atols[i] = ss_solution_atol(solution, i, problem->atol);
    g_autofree gboolean *harmful = g_new0(gboolean, n);
    ss_find_harmful_underflow(problem, solution, atols, harmful);
    for (size_t k = 0; k < n; k++)
        if (harmful[(preferred + k) % n])
            return problem->system->equations.names[(preferred + k) % n];
    return NULL;
}

static SsProblem *trial_of(const SsExamination *exam)
{
    SsProblem *trial = ss_problem_copy(exam->problem);
    const size_t budget = LEAST_STEP_BUDGET / MAX(1, ss_solution_dimension(exam->solution) / 10) +
                          STEP_FACTOR * ss_solution_work(exam->solution).steps;
    trial->max_steps = MIN(budget, trial->max_steps ? trial->max_steps : SS_MAX_STEPS);
    trial->keeping.room = SS_SAMPLING_ROOM;
    return trial;
}

/* If the trial passes the check, offers its settings with these words and returns its error; else
 * nan. */
static double offer(SsVerdict *verdict, const SsExamination *exam, const SsProblem *trial,
                    const SsSolution *solution, const char *words)
{
    if (!solution || ss_solution_outcome(solution) != SS_SOLVED)
        return NAN;
    const double error = ss_error_if_sound(exam->method, trial, solution);
    if (isnan(error))
        return NAN;
    g_free(verdict->remedy);
    verdict->remedy = g_strdup(words);
    verdict->rtol = trial->rtol;
    verdict->atol = trial->scales_atol ? 0 : trial->atol;
    verdict->step = trial->step;
    return error;
}

static double try_and_offer(SsVerdict *verdict, const SsExamination *exam, const SsProblem *trial,
                            const char *words)
{
    g_autoptr(SsSolution) solution = ss_solve(exam->method, trial, exam->options, NULL);
    return offer(verdict, exam, trial, solution, words);
}

/* So that the number reads well, and typing it gives the very trial. */
static double round_down(double value)
{
    const double power = pow(10, floor(log10(value) + 1e-9));
    return floor(value / power + 1e-9) * power;
}

static gboolean still_sinks(const SsProblem *trial, const SsSolution *solution)
{
    g_auto(SsHistory) history;
    ss_history_open(&history, solution);
    return ss_name_underflow(trial, solution, 0) != NULL;
}

void ss_offer_lower_atol(SsVerdict *verdict, const SsExamination *exam)
{
    static const double ladder[] = {1e-20, 1e-40, 1e-100, SS_LEAST_ATOL};
    g_autoptr(SsProblem) trial = trial_of(exam);
    for (size_t k = 0; k < G_N_ELEMENTS(ladder); k++) {
        if (ladder[k] >= exam->problem->atol)
            continue;
        ss_problem_set_atol(trial, ladder[k]);
        g_autoptr(SsSolution) solution = ss_solve(exam->method, trial, exam->options, NULL);
        const double error =
            offer(verdict, exam, trial, solution, _("Lower the absolute tolerance"));
        /* Once nothing sinks, the error that is left has another cause. */
        if (error <= AMPLE * trial->rtol || (!isnan(error) && !still_sinks(trial, solution)))
            return;
    }
}

void ss_offer_tighter_tolerances(SsVerdict *verdict, const SsExamination *exam)
{
    g_autoptr(SsProblem) trial = trial_of(exam);
    double atol = trial->atol;
    for (size_t i = 0; i < ss_solution_dimension(exam->solution); i++)
        atol = fmin(atol, ss_solution_atol(exam->solution, i, atol));
    /* The check needs room to be tighter still. */
    const double least_rtol = 10 * SS_LEAST_CHECKED_RTOL;
    while (!verdict->remedy && trial->rtol > 2 * least_rtol && !ss_problem_is_cancelled(trial)) {
        trial->rtol = fmax(round_down(TOLERANCE_STRIDE * trial->rtol), least_rtol);
        atol = fmax(round_down(TOLERANCE_STRIDE * atol), SS_LEAST_ATOL);
        ss_problem_set_atol(trial, atol);
        try_and_offer(verdict, exam, trial, _("Tighten the tolerances"));
    }
}

void ss_offer_smaller_step(SsVerdict *verdict, const SsExamination *exam)
{
    g_autoptr(SsProblem) trial = trial_of(exam);
    const double span = fabs(trial->t1 - trial->t0);
    trial->step = trial->step > 0 ? trial->step : fabs(ss_solution_step(exam->solution, 1));
    for (int k = 0; k < MOST_STEP_TRIALS && trial->step > 0; k++) {
        trial->step = round_down(trial->step / STEP_STRIDE);
        if (span / trial->step > (double)trial->max_steps ||
            !isnan(try_and_offer(verdict, exam, trial, _("Take a smaller step"))))
            return;
    }
}
