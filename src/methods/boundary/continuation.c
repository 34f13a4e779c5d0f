#include "methods/boundary/continuation.h"

#include "methods/boundary/guess.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define MAX_RATIO 10.0  /* between one level and the next */
#define MIN_RATIO 1.002 /* a path that needs smaller steps has ended */
#define MAX_LEVELS 600

/* Problems at levels above `target`; the higher the easier. */
typedef struct {
    SsBoundarySolver *solver;
    double *stiffness; /* of each row, when softening; NULL when the level is |ε| */
    double target;
} Path;

/* How far a path led. */
typedef struct {
    SsAttempt attempt;
    SsSolution *solution; /* if solved */
    double level;         /* of the last attempt */
    gboolean begun;       /* some level was solved */
    gboolean softened;
    double share; /* of the right-hand sides' full size, when softened */
} Ending;

static void set_level(const Path *path, double level)
{
    SsTwoPoint *bvp = path->solver->bvp;
    if (!path->stiffness)
        ss_two_point_set_small(bvp, copysign(level, ss_problem_small(bvp->problem)));
    for (size_t i = 0; path->stiffness && i < bvp->n; i++)
        bvp->softening[i] = level == path->target ? 1 : fmin(1, 1 / (level * path->stiffness[i]));
}

static gboolean may_go_better(SsAttempt attempt)
{
    return attempt <= SS_ATTEMPT_UNDEFINED;
}

static void attempt_level(const Path *path, double level, const SsSolution *guess, Ending *ending)
{
    set_level(path, level);
    g_autoptr(SsSolution) lines = guess ? NULL : ss_guess_lines(path->solver->bvp);
    SsSolution *solution = NULL;
    ending->attempt =
        path->solver->solve(path->solver, guess ? guess : lines, level == path->target, &solution);
    ending->level = level;
    ending->share = path->target / level;
    if (ending->attempt == SS_ATTEMPT_SOLVED) {
        g_clear_pointer(&ending->solution, ss_solution_unref);
        ending->solution = solution;
        ending->begun = TRUE;
    }
}

static void descend(const Path *path, Ending *ending)
{
    double level = ending->level, ratio = MAX_RATIO;
    for (int i = 0; level > path->target; i++) {
        const double next = level / ratio < MIN_RATIO * path->target ? path->target : level / ratio;
        attempt_level(path, next, ending->solution, ending);
        if (ending->attempt == SS_ATTEMPT_SOLVED) {
            level = next;
            ratio = fmin(pow(ratio, 1.3), MAX_RATIO);
        } else {
            ratio = pow(level / next, 0.4);
            if (!may_go_better(ending->attempt) || ratio < MIN_RATIO || i > MAX_LEVELS)
                return;
        }
    }
}

/* Begins at the first of the levels that can be solved from straight lines. */
static Ending follow(const Path *path, const double *starts, size_t count)
{
    Ending ending = {SS_ATTEMPT_DIVERGED, .softened = path->stiffness != NULL};
    for (size_t i = 0; i < count && !ending.begun && ending.attempt != SS_ATTEMPT_CANCELLED; i++)
        if (i == 0 || starts[i] > path->target)
            attempt_level(path, fmax(starts[i], path->target), NULL, &ending);
    if (ending.begun)
        descend(path, &ending);
    if (ending.attempt != SS_ATTEMPT_SOLVED)
        g_clear_pointer(&ending.solution, ss_solution_unref);
    set_level(path, path->target);
    return ending;
}

static Ending shrink_small_parameter(SsBoundarySolver *solver)
{
    static const double starts[] = {0.1, 1, 10, 1e-2, 1e3, 1e-3};
    const Path path = {solver, NULL, fabs(ss_problem_small(solver->bvp->problem))};
    return follow(&path, starts, G_N_ELEMENTS(starts));
}

/* How many times faster than the interval's own scale each equation moves, along straight lines.
 * Equations that define a slope, and algebraic ones, are left as they are. */
static double *measure_stiffness(SsTwoPoint *bvp)
{
    const size_t n = bvp->n, samples = 9;
    g_autoptr(SsSolution) lines = ss_guess_lines(bvp);
    g_autofree double *y = g_new(double, 2 * n + n * n);
    double *stiffness = g_new0(double, n), *by_y = y + 2 * n;
    for (size_t k = 0; k < samples; k++) {
        const double x = bvp->a + (bvp->b - bvp->a) * ((double)k + 0.5) / (double)samples;
        if (!ss_solution_at(lines, x, y) || !ss_two_point_rhs(bvp, x, y, y + n, by_y))
            continue;
        for (size_t i = 0; i < n; i++) {
            double rate = 0, mass = 0;
            for (size_t j = 0; j < n; j++) {
                rate += fabs(by_y[i * n + j]);
                mass += fabs(bvp->mass[i * n + j]);
            }
            if (mass > 0 && bvp->form->slope[i] == SS_NOT_FOUND)
                stiffness[i] = fmax(stiffness[i], fmax(1, (bvp->b - bvp->a) * rate / mass));
        }
    }
    return stiffness;
}

static Ending soften(SsBoundarySolver *solver)
{
    static const double starts[] = {0.1, 1, 30, 1e3};
    g_autofree double *stiffness = measure_stiffness(solver->bvp);
    Path path = {solver, stiffness, 1};
    for (size_t i = 0; i < solver->bvp->n; i++)
        path.target = fmin(path.target, 1 / stiffness[i]);
    return follow(&path, starts, G_N_ELEMENTS(starts));
}

static Ending solve_from(SsBoundarySolver *solver, const SsSolution *guess)
{
    Ending ending = {SS_ATTEMPT_DIVERGED, .level = fabs(ss_problem_small(solver->bvp->problem))};
    if (guess)
        ending.attempt = solver->solve(solver, guess, TRUE, &ending.solution);
    return ending;
}

static gboolean is_over(const Ending *ending)
{
    return ending->attempt >= SS_ATTEMPT_CANCELLED;
}

static Ending search(SsBoundarySolver *solver)
{
    SsTwoPoint *bvp = solver->bvp;
    if (solver->fixed_mesh && bvp->form->linear) {
        g_autoptr(SsSolution) lines = ss_guess_lines(bvp);
        return solve_from(solver, lines);
    }
    Ending ending = solve_from(solver, ss_guess_given(bvp));
    if (!is_over(&ending)) {
        g_autoptr(SsSolution) orbit = ss_guess_orbit(bvp);
        ending = solve_from(solver, orbit);
    }
    if (!is_over(&ending) && fabs(ss_problem_small(bvp->problem)) > 0)
        ending = shrink_small_parameter(solver);
    if (is_over(&ending) || (ending.begun && !may_go_better(ending.attempt)))
        return ending;
    const Ending softened = soften(solver);
    return is_over(&softened) || !ending.begun ? softened : ending;
}

static char *explain(const SsTwoPoint *bvp, const Ending *ending)
{
    const SsModel *model = bvp->problem->model;
    if (ending->attempt == SS_ATTEMPT_TOO_FINE)
        return g_strdup(_("The solution varies too fast for the finest mesh that is allowed."));
    if (ending->attempt == SS_ATTEMPT_UNDEFINED && !ending->begun)
        return g_strdup(_(
            "No solution was found: the equations or conditions have no value at the first guess. "
            "Check where they divide or take roots and logarithms, or give a guess with init."));
    if (ending->attempt == SS_ATTEMPT_ILL_POSED ||
        (bvp->form->linear && ending->attempt != SS_ATTEMPT_UNDEFINED))
        return g_strdup(
            _("The problem is ill-posed, or resonant: within rounding error it has no solution or "
              "no unique one, and the least change in it would change the answer entirely."));
    if (!ending->begun)
        return g_strdup(_(
            "No solution was found: Newton's method converged from no guess. There may be none, or "
            "no unique one. If there is, give a guess with init."));
    if (ending->softened)
        return g_strdup_printf(
            _("No solution was found. With weaker right-hand sides there are solutions, but they "
              "end at %.3g%% of the full strength, so there is probably none."),
            100 * ending->share);
    return g_strdup_printf(
        _("No solution was found. There are solutions for larger %s, but they end near %.3g: "
          "beyond that there is none nearby, or the problem is ill-posed."),
        model->parameters[model->small].name, ending->level);
}

SsSolution *ss_boundary_solve(SsBoundarySolver *solver)
{
    SsTwoPoint *bvp = solver->bvp;
    const Ending ending = search(solver);
    SsSolution *solution = ending.solution ? ending.solution : ss_solution_new(bvp->n);
    if (ending.solution) {
        bvp->work.steps = ss_solution_nodes(solution) - 1;
        ss_two_point_mark_turning_points(bvp, solution);
    } else if (ending.attempt == SS_ATTEMPT_CANCELLED) {
        ss_solution_set_outcome(solution, SS_CANCELLED);
    } else {
        g_autofree char *why = explain(bvp, &ending);
        ss_solution_fail(solution, "%s", solver->no_solution ? solver->no_solution : why);
    }
    ss_solution_add_work(solution, bvp->work);
    return solution;
}
