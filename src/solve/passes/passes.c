#include "solve/passes/passes.h"

#include "solve/history.h"
#include "solve/passes/scales.h"

#include <string.h>

/* Enough to find a scale from nothing, and then to follow a variable down in two stages. */
#define MOST_PASSES 5

/* A smaller change of the relative tolerance is not worth a pass. */
#define WORTHWHILE_RTOL 0.1

/* A pass that needs more steps than this is chasing rounding errors, and the one before it stands:
 * so many times that one's steps, and those to follow a few modes down through 300 decades. */
#define STEP_FACTOR 10
#define SPARE_STEPS 10000

static size_t step_limit(const SsProblem *problem)
{
    return problem->max_steps ? problem->max_steps : SS_MAX_STEPS;
}

static gboolean ended_by_itself(const SsProblem *problem, const SsSolution *solution)
{
    const SsOutcome outcome = ss_solution_outcome(solution);
    return outcome == SS_SOLVED ||
           (outcome == SS_FAILED && ss_solution_work(solution).steps + 1 < step_limit(problem));
}

static gboolean supersedes(const SsProblem *problem, const SsSolution *later,
                           const SsSolution *earlier)
{
    return ss_solution_outcome(later) != SS_FAILED ||
           (ss_solution_outcome(earlier) == SS_FAILED && ended_by_itself(problem, later));
}

/* A tolerance that has risen with a variable must not hold for the time before. */
static SsSolution *make_pass(const SsProblem *posed, const double *guessed,
                             SsStepperNew stepper_new, const SsOptions *options, GError **error)
{
    const SsPass *pass = posed->pass;
    for (size_t i = 0; pass->atols && i < posed->system->equations.n; i++)
        pass->atols[i] = pass->ceilings ? MIN(guessed[i], pass->ceilings[i]) : guessed[i];
    SsSolution *solution = ss_integrate(posed, stepper_new, options, error);
    if (solution && posed->pass->atols)
        ss_solution_set_atols(solution, posed->pass->atols);
    return solution;
}

SsSolution *ss_integrate_in_passes(const SsProblem *problem, SsStepperNew stepper_new,
                                   const SsOptions *options, gboolean may_repeat, GError **error)
{
    const size_t n = problem->system->equations.n;
    g_autofree double *guessed = problem->scales_atol ? g_new(double, 3 * n) : NULL;
    double *atols = guessed ? guessed + n : NULL;
    if (guessed)
        ss_scales_guess_atols(problem, guessed);
    SsPass pass = {.atols = atols, .ceilings = problem->known_atols};
    SsProblem posed = *problem;
    posed.pass = &pass;
    SsSolution *solution = make_pass(&posed, guessed, stepper_new, options, error);
    if (solution && problem->shake > 0 && pass.missed_growth)
        ss_solution_add_fact(solution, SS_DAMPED_GROWTH, "yes");
    /* A watch function has seen the first pass, and cannot forget it. */
    if (!solution || !may_repeat || problem->watch || problem->step > 0)
        return solution;

    int passes = 1;
    for (; passes < MOST_PASSES && ss_solution_nodes(solution) > 1 &&
           ended_by_itself(&posed, solution);
         passes++) {
        g_autoptr(SsSolution) judged = ss_solution_ref(solution);
        g_auto(SsHistory) history;
        ss_history_open(&history, judged);
        const gboolean missed_growth = pass.missed_growth && !posed.tests_every_step;
        /* A run that has damped a growth says nothing of the variables' sizes. */
        const gboolean revises = atols && !missed_growth;
        const double wanted = revises ? ss_scales_revise_rtol(problem, solution) : posed.rtol;
        const double rtol = wanted < WORTHWHILE_RTOL * posed.rtol ? wanted : posed.rtol;
        if (!(revises && ss_scales_revise_atols(problem, solution, atols)) && !missed_growth &&
            rtol == posed.rtol)
            break;
        const SsWork spent = ss_solution_work(solution);
        if (revises)
            pass.ceilings = memcpy(atols + n, atols, n * sizeof *atols);
        posed.rtol = rtol;
        posed.tests_every_step |= missed_growth;
        posed.max_steps = missed_growth
                              ? step_limit(problem)
                              : MIN(step_limit(problem), STEP_FACTOR * spent.steps + SPARE_STEPS);
        g_autoptr(SsSolution) next = make_pass(&posed, guessed, stepper_new, options, NULL);
        if (!next || !(missed_growth || supersedes(&posed, next, solution)))
            break;
        ss_solution_add_work(
            next, (SsWork){0, 0, spent.evaluations, spent.jacobians, spent.factorizations});
        ss_solution_unref(solution);
        solution = g_steal_pointer(&next);
    }
    if (passes > 1)
        ss_solution_add_fact(solution, "passes", "%d", passes);
    return solution;
}
