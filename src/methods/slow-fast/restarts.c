/* Events in the slow flow. The approximation itself says when a condition crosses 0, so the time of
 * an event is as accurate as the method. From the values after it, a new expansion starts, with a
 * layer of its own. A jump, or a layer that the method passes over, counts as a straight line. */
#include "methods/slow-fast/pieces.h"
#include "methods/slow-fast/standard.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

/* A condition is looked at so often in each step, and in the whole stretch. */
#define LOOKS_PER_STEP 4
#define LOOKS_PER_STRETCH 256
#define BISECTIONS 60
/* The next event is first sought within so many times the last interval between two. */
#define LOOK_AHEAD 2
#define MAX_EVENTS 20000
#define MAX_MARKED 20
/* So many events in a row, each within this share of the span from the last, will not stop. */
#define MAX_QUICK 50
#define QUICK 1e-12

typedef struct {
    const SsProblem *problem;
    size_t n, n_events;
    SsEvaluator *conditions;
    double *before, *after; /* the conditions at the last two points */
    double t, *y;           /* the last point */
    SsPieces *pieces;
    guint count, quick; /* of events */
    gboolean ends;      /* an event ends the run */
} Restarter;

static gpointer derive_conditions(const SsSystem *system, int variant, gconstpointer context)
{
    g_autofree SsExpr *conditions = g_new(SsExpr, system->equations.n_events);
    for (size_t k = 0; k < system->equations.n_events; k++)
        conditions[k] = system->equations.events[k].condition;
    return ss_tape_new(system->graph, conditions, system->equations.n_events);
}

/* With direction 0, XPPAUT's event fires on an exact 0, or on a jump that another one caused. */
static gboolean fires(const Restarter *self, size_t k, gboolean by_event)
{
    const int direction = self->problem->system->equations.events[k].direction;
    const double before = self->before[k], after = self->after[k];
    if (direction == 0)
        return before != 0 && (after == 0 || (by_event && before * after < 0));
    return before * direction < 0 && after * direction >= 0;
}

/* Moves to the fraction θ of the way to a node, and returns whether an event lies before that. The
 * way to node 0 leads from `start`. */
static gboolean look(Restarter *self, const SsSolution *run, const double *start, size_t node,
                     double theta)
{
    const double step = ss_solution_step(run, node);
    const double *from = node > 0 ? ss_solution_values(run, node - 1) : start;
    self->t = ss_solution_time(run, node) - (1 - theta) * step;
    if (step == 0 || theta == 1 || !ss_solution_at(run, self->t, self->y))
        for (size_t i = 0; i < self->n; i++)
            self->y[i] = ss_solution_values(run, node)[i] -
                         (1 - theta) * (ss_solution_values(run, node)[i] - from[i]);
    ss_evaluator_run(self->conditions, self->t, self->y, self->after);
    for (size_t k = 0; k < self->n_events; k++)
        if (fires(self, k, FALSE))
            return TRUE;
    return FALSE;
}

static void locate(Restarter *self, const SsSolution *run, const double *start, size_t node,
                   double low, double high)
{
    for (int k = 0; k < BISECTIONS; k++) {
        const double middle = (low + high) / 2;
        *(look(self, run, start, node, middle) ? &high : &low) = middle;
    }
    look(self, run, start, node, high);
}

/* Moves to the run's first event. Returns the number of nodes before it, or -1 if there is none. */
static gssize find_event(Restarter *self, const SsProblem *stretch, const SsSolution *run)
{
    ss_evaluator_run(self->conditions, stretch->t0, stretch->initial, self->before);
    for (size_t node = 0; node < ss_solution_nodes(run); node++) {
        const double step = ss_solution_step(run, node);
        const int looks =
            LOOKS_PER_STEP +
            (step == 0 ? 0 : (int)(LOOKS_PER_STRETCH * step / (stretch->t1 - stretch->t0)));
        for (int k = 1; k <= looks; k++) {
            if (look(self, run, stretch->initial, node, (double)k / looks)) {
                locate(self, run, stretch->initial, node, (k - 1.0) / looks, (double)k / looks);
                return (gssize)node;
            }
            memcpy(self->before, self->after, self->n_events * sizeof(double));
        }
    }
    return -1;
}

static void apply(Restarter *self, const SsEvent *event, SsSolution *result)
{
    const SsProblem *problem = self->problem;
    g_autofree double *old = g_memdup2(self->y, self->n * sizeof *old);
    double stops;
    ss_evaluate(problem->system->graph, &event->stops, 1, self->t, old, problem->parameters,
                &stops);
    for (size_t k = 0; k < event->n_assignments; k++)
        ss_evaluate(problem->system->graph, &event->assignments[k].value, 1, self->t, old,
                    problem->parameters, &self->y[event->assignments[k].state]);
    if (self->count++ < MAX_MARKED)
        ss_solution_remark(result, SS_REMARK_MARK, "event", self->t, self->t, _("Event of line %u"),
                           event->line);
    if (stops != 0)
        ss_solution_add_note(result, _("The event of line %u ended the run at %s = %g."),
                             event->line, problem->model->independent, self->t);
    self->ends |= stops != 0;
}

/* Fires the events at the current point, and those that they set off. */
static void fire(Restarter *self, gboolean by_event, SsSolution *result)
{
    for (gboolean any = TRUE; any && self->quick++ < MAX_QUICK; by_event = TRUE) {
        any = FALSE;
        for (size_t k = 0; k < self->n_events; k++) {
            if (!fires(self, k, by_event))
                continue;
            apply(self, &self->problem->system->equations.events[k], result);
            any = TRUE;
        }
        memcpy(self->before, self->after, self->n_events * sizeof(double));
        ss_evaluator_run(self->conditions, self->t, self->y, self->after);
    }
}

/* Only an event without direction fires at the start, if its condition is 0 there. */
static void fire_at_start(Restarter *self, SsSolution *result)
{
    ss_evaluator_run(self->conditions, self->t, self->y, self->after);
    for (size_t k = 0; k < self->n_events; k++)
        self->before[k] =
            self->after[k] == 0 && !self->problem->system->equations.events[k].direction
                ? 1
                : self->after[k];
    fire(self, FALSE, result);
}

/* Takes the first nodes of a run into the result; all, if `nodes` is negative. */
static void keep(Restarter *self, const SsSolution *run, gssize nodes, SsSolution *result)
{
    const gboolean is_whole = nodes < 0;
    ss_pieces_add(self->pieces, run, is_whole ? self->problem->t1 : self->t);
    ss_pass_on(result, run, NAN, is_whole ? NAN : self->t);
    for (size_t node = 0; node < (is_whole ? ss_solution_nodes(run) : (size_t)nodes); node++)
        ss_solution_append(result, ss_solution_time(run, node), ss_solution_values(run, node), NULL,
                           0, ss_solution_bound(run, node));
    if (!is_whole)
        ss_solution_append(result, self->t, self->y, NULL, 0, SS_BOUND_IMPOSED);
}

/* Returns whether the run goes on. */
static gboolean pass_event(Restarter *self, double since, SsSolution *result)
{
    const SsProblem *problem = self->problem;
    if (fabs(since) > QUICK * fabs(problem->t1 - problem->t0))
        self->quick = 0;
    fire(self, FALSE, result);
    if (self->quick >= MAX_QUICK || self->count >= MAX_EVENTS)
        ss_solution_fail(result,
                         _("At %s = %.8g the events follow each other without end: they come as "
                           "fast as the fast variables move."),
                         problem->model->independent, self->t);
    else
        ss_solution_append(result, self->t, self->y, NULL, 0, SS_BOUND_IMPOSED);
    return ss_solution_outcome(result) == SS_SOLVED && !self->ends && self->t != problem->t1;
}

static void restart(const Restarter *self, SsProblem *stretch)
{
    stretch->t0 = self->t;
    for (size_t i = 0; i < self->n; i++)
        ss_problem_set_initial(stretch, i, self->y[i]);
}

static gboolean follow(Restarter *self, SsSplitSolver solver, SsSolution *result, GError **error)
{
    const SsProblem *problem = self->problem;
    g_autoptr(SsProblem) stretch = ss_problem_copy(problem);
    fire_at_start(self, result);
    if (self->ends) {
        ss_solution_append(result, self->t, self->y, NULL, 0, SS_BOUND_IMPOSED);
        return TRUE;
    }
    if (self->count > 0)
        restart(self, stretch);
    for (double reach = problem->t1 - problem->t0;;) {
        const gboolean is_last = fabs(reach) >= fabs(problem->t1 - stretch->t0);
        stretch->t1 = is_last ? problem->t1 : stretch->t0 + reach;
        g_autoptr(SsSolution) run = ss_solve_between_events(solver, stretch, error);
        if (!run)
            return FALSE;
        const gssize nodes =
            ss_solution_outcome(run) == SS_CANCELLED ? -1 : find_event(self, stretch, run);
        if (nodes < 0 && !is_last && ss_solution_outcome(run) == SS_SOLVED) {
            ss_solution_add_work(result, ss_solution_work(run));
            reach *= 2 * LOOK_AHEAD;
            continue;
        }
        keep(self, run, nodes, result);
        const double since = self->t - stretch->t0;
        if (nodes < 0 || !pass_event(self, since, result))
            return TRUE;
        reach = self->t + LOOK_AHEAD * since != self->t ? LOOK_AHEAD * since : reach;
        restart(self, stretch);
    }
}

SsSolution *ss_solve_in_standard_form(SsSplitSolver solver, const SsProblem *problem,
                                      GError **error)
{
    const SsEquations *equations = &problem->system->equations;
    if (equations->n_events == 0)
        return ss_solve_between_events(solver, problem, error);

    g_autoptr(SsEvaluator) conditions =
        ss_evaluator_new(ss_system_derived(problem->system, derive_conditions, 0, NULL,
                                           (GDestroyNotify)ss_tape_unref),
                         problem->parameters);
    g_autofree double *values = g_new(double, 2 * equations->n_events);
    g_autofree double *y = g_memdup2(problem->initial, equations->n * sizeof *y);
    g_autoptr(SsSolution) result = ss_solution_new(equations->n);
    Restarter self = {.problem = problem,
                      .n = equations->n,
                      .n_events = equations->n_events,
                      .conditions = conditions,
                      .before = values,
                      .after = values + equations->n_events,
                      .t = problem->t0,
                      .y = y,
                      .pieces = ss_pieces_new(result, problem->t1 < problem->t0 ? -1 : 1)};
    return follow(&self, solver, result, error) ? g_steal_pointer(&result) : NULL;
}
