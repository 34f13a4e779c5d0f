/* What happens where a mode changes: events fire, constraints are met anew, and switching that
 * never ends is stopped. */
#include "solve/run.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define MAX_CASCADE 100
#define MAX_MARKED_EVENTS 20

/* A switch that changes so often in a row, each time within this fraction of the time gone by,
 * will not stop. */
#define QUICK_FRACTION 1e-11
#define MAX_QUICK 12

/* Steps for which a kink that only rounding moves is left to the error control. */
#define UNWATCHED_STEPS 8

static size_t first_event_mode(const SsRunState *run)
{
    return run->switches->n_modes - run->problem->system->equations.n_events;
}

/* With direction 0, XPPAUT's event fires on an exact 0, or on a jump that another one caused. */
static gboolean fires(const SsEvent *event, double before, double after, gboolean by_jump)
{
    if (event->direction == 0)
        return before != after && (after == 0 || (by_jump && before != 0));
    return before * event->direction < 0 && after * event->direction >= 0;
}

/* Returns whether the event ends the run. */
static gboolean apply(SsRunState *run, const SsEvent *event)
{
    const SsSystem *system = run->problem->system;
    const size_t count = event->n_assignments;
    g_autofree SsExpr *formulas = g_new(SsExpr, count + 1);
    g_autofree double *values = g_new(double, count + 1);
    for (size_t k = 0; k < count; k++)
        formulas[k] = event->assignments[k].value;
    formulas[count] = event->stops;
    ss_evaluate(system->graph, formulas, count + 1, run->t, run->y, run->ode->parameters, values);
    for (size_t k = 0; k < count; k++)
        run->y[event->assignments[k].state] = values[k];
    if (run->events_marked++ < MAX_MARKED_EVENTS)
        ss_solution_remark(run->solution, SS_REMARK_MARK, "event", run->t, run->t,
                           _("Event of line %u"), event->line);
    if (!ss_all_finite(values, count))
        ss_run_fail(run, _("The event of line %u gives a value that is not finite."), event->line);
    else if (values[count] != 0)
        ss_solution_add_note(run->solution, _("The event of line %u ended the run at %s = %g."),
                             event->line, ss_run_time_name(run), run->t);
    return values[count] != 0;
}

static gboolean keep_pace(SsRunState *run)
{
    const double *modes = ss_watcher_modes(run->watcher), *old = ss_watcher_old_modes(run->watcher);
    const double elapsed = MAX(fabs(run->t - run->problem->t0), 1e-3 * fabs(run->t));
    const double quick = QUICK_FRACTION * MAX(elapsed, fabs(run->h));
    const size_t events = first_event_mode(run);
    for (size_t k = run->switches->of_state.first; k < run->switches->n_modes; k++) {
        SsPace *pace = &run->paces[k];
        if (modes[k] == old[k])
            continue;
        pace->quick = fabs(run->t - pace->last) <= quick ? pace->quick + 1 : 0;
        pace->last = run->t;
        if (pace->quick < MAX_QUICK)
            continue;
        pace->quick = 0;
        if (run->switches->is_kink[k]) {
            run->unwatched = UNWATCHED_STEPS;
            continue;
        }
        const SsEquations *equations = &run->problem->system->equations;
        if (k >= events)
            ss_run_fail(run, _("The events of line %u accumulate: they come ever faster."),
                        equations->events[k - events].line);
        else
            ss_run_fail(run,
                        _("The solution chatters: a jump in the equation for %s sends it back from "
                          "both sides. Smooth the jump, with tanh for example."),
                        equations->names[run->switches->equation[k]]);
        return FALSE;
    }
    return TRUE;
}

static gboolean meet_constraints(SsRunState *run)
{
    if (!run->ode->mass_is_singular)
        return TRUE;
    ss_watcher_release(run->watcher, TRUE);
    const gboolean met = ss_ode_project_from(run->ode, run->t, run->y, run->y);
    ss_watcher_release(run->watcher, FALSE);
    if (!met)
        ss_run_fail(run, _("After the jump, no values were found that satisfy the constraints."));
    return met;
}

/* Fires what the last settling has shown. Returns how many there were. */
static guint fire_events(SsRunState *run, gboolean at_start, gboolean by_jump, gboolean *ends)
{
    const SsEquations *equations = &run->problem->system->equations;
    const double *after = ss_watcher_modes(run->watcher) + first_event_mode(run);
    const double *before = ss_watcher_old_modes(run->watcher) + first_event_mode(run);
    guint count = 0;
    for (size_t i = 0; i < equations->n_events; i++) {
        const SsEvent *event = &equations->events[i];
        if (at_start ? event->direction == 0 && after[i] == 0
                     : fires(event, before[i], after[i], by_jump)) {
            *ends |= apply(run, event);
            count++;
        }
    }
    return count;
}

gboolean ss_run_switch(SsRunState *run, gboolean at_start)
{
    const size_t bytes = run->ode->n * sizeof(double);
    memcpy(run->y_new, run->y, bytes);
    ss_watcher_settle(run->watcher, run->t, run->y);
    if (!at_start && !keep_pace(run))
        return FALSE;
    gboolean ends = FALSE;
    for (guint round = 0;; round++) {
        const guint fired = fire_events(run, at_start && round == 0, round > 0, &ends);
        if (fired == 0 && (round > 0 || at_start || !run->ode->mass_is_singular))
            break;
        if (round == MAX_CASCADE)
            ss_run_fail(run, _("The events set one another off without end."));
        if (ss_solution_outcome(run->solution) == SS_FAILED || !meet_constraints(run))
            return FALSE;
        ss_watcher_settle(run->watcher, run->t, run->y);
    }
    if (memcmp(run->y_new, run->y, bytes) != 0 &&
        !ss_solution_append(run->solution, run->t, run->y, NULL, 0, SS_BOUND_IMPOSED))
        return FALSE;
    return !ends;
}
