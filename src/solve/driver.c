/* Takes step after step, from the start to the end of the span. */
#include "solve/run.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

#define PROGRESS_MICROSECONDS 30000
#define STEPS_PER_GLANCE 64 /* at the clock and the cancellable, for a small system */
#define SMALL_SYSTEM 32

#define MAX_FAILURES 120 /* attempts in a row */
#define MAX_BACK_UPS 60
#define MAX_STALLS 20000     /* steps in a row that leave t as it is */
#define LEAST_RELATIVE 1e-30 /* step, against t */
#define LEAST_STEP 1e-290
#define POLE_STEP 1e-13 /* against t: no pole is passed with longer steps */
#define NEGLIGIBLE 1e-2 /* of the absolute tolerance */

static double distance_to(const SsRunState *run, double time)
{
    return (time - run->t) - run->t_low;
}

static void look_ahead(SsRunState *run)
{
    run->barrier = run->problem->t1;
    if (run->watcher)
        run->barrier =
            ss_watcher_next_time(run->watcher, run->t, run->problem->t1, &run->barrier_switches);
}

static double grid_point(const SsRunState *run)
{
    return run->problem->t0 + (double)(run->grid + 1) * run->h;
}

static SsStep plan_step(SsRunState *run)
{
    SsStep step = {.start = run->start,
                   .fixed = run->problem->step > 0,
                   .t = run->t,
                   .y = run->y,
                   .h_limit = distance_to(run, run->barrier),
                   .h = run->h,
                   .y_new = run->y_new,
                   .dense = run->dense};
    if (step.fixed && !run->on_grid)
        step.h = distance_to(run, grid_point(run));
    if (fabs(step.h) * (step.fixed ? 1 + 1e-8 : 1.01) >= fabs(step.h_limit))
        step.h = step.h_limit;
    if (step.fixed)
        return step;
    const double h = run->watcher ? ss_watcher_limit_step(run->watcher, run->t, step.h) : step.h;
    if (h != step.h)
        step.h = step.h_limit = h;
    else if (h != step.h_limit && fabs(h) > 64 * DBL_EPSILON * fabs(run->t))
        step.h = distance_to(run, run->t + h); /* so that the node's time is exact */
    return step;
}

static void move_time(SsRunState *run, double h)
{
    const double amount = h + run->t_low, sum = run->t + amount;
    run->t_low = fabs(amount) < fabs(run->t) ? amount - (sum - run->t) : 0;
    run->stalls = sum == run->t ? run->stalls + 1 : 0;
    run->t = sum;
}

static void arrive(SsRunState *run, double time)
{
    run->t = time;
    run->t_low = 0;
    run->stalls = 0;
}

static void set_released(SsRunState *run, gboolean released)
{
    if (run->released == released)
        return;
    run->released = released;
    run->start = SS_START_FRESH;
    ss_watcher_release(run->watcher, released);
}

static gboolean switch_modes(SsRunState *run, gboolean at_start)
{
    run->released = FALSE;
    run->start = SS_START_FRESH;
    if (!ss_run_switch(run, at_start))
        return FALSE;
    if (at_start || run->t == run->barrier)
        look_ahead(run);
    return TRUE;
}

static gboolean is_hopeless(const SsRunState *run)
{
    return run->failures > MAX_FAILURES || run->stalls > MAX_STALLS ||
           !(fabs(run->h) > MAX(LEAST_RELATIVE * fabs(run->t), LEAST_STEP));
}

static void count_rejection(SsRunState *run, const SsStep *step)
{
    run->ode->work.rejected++;
    run->failures++;
    ss_solution_add_rejection(run->solution, run->t, step->h);
}

/* Returns whether the run goes on, as do those below. */
static gboolean retry(SsRunState *run, SsStepResult result, SsStep *step)
{
    if (result == SS_STEP_UNDEFINED && run->switches->held && !run->released) {
        set_released(run, TRUE);
        return TRUE;
    }
    count_rejection(run, step);
    const gboolean advised = result == SS_STEP_REJECTED && fabs(step->h_next) < fabs(step->h);
    run->h = advised ? step->h_next : step->h / (result == SS_STEP_DIVERGED ? 2.5 : 4);
    run->start = SS_START_RETRIED;
    if (result != SS_STEP_FATAL && !step->fixed && !is_hopeless(run))
        return TRUE;
    ss_run_explain(run, result, step);
    g_clear_pointer(&step->failure, g_free);
    return FALSE;
}

static SsPiece piece_of(const SsRunState *run, const SsStep *step)
{
    return (SsPiece){run->ode->n, step->y, step->y_new, step->dense, step->terms};
}

/* The stepper is content, so it must forget the step. */
static void take_back(SsRunState *run, const SsStep *step, double theta)
{
    count_rejection(run, step);
    run->h = theta * step->h;
    run->start = SS_START_FRESH;
}

/* The next step ends on the peak, and sees it. */
static gboolean back_up_to_bump(SsRunState *run, const SsStep *step)
{
    const SsPiece piece = piece_of(run, step);
    const double theta = ss_watcher_bump(run->watcher, &piece, run->t, step->h);
    /* Rounding may keep the steps from ever reaching the place. */
    if (isnan(theta) || is_hopeless(run) || run->back_ups >= MAX_BACK_UPS) {
        run->back_ups = ++run->smooth > 1 ? 0 : run->back_ups;
        return FALSE;
    }
    run->back_ups++;
    run->smooth = 0;
    take_back(run, step, MIN(theta, 0.98));
    return TRUE;
}

/* How many tolerances below 0 the step ends, for a variable that cannot be there; or 0. */
static double depth_below_zero(SsRunState *run, const SsStep *step)
{
    const SsOde *ode = run->ode;
    double depth = 0;
    for (size_t i = 0; i < ode->n; i++) {
        if (step->y_new[i] >= -NEGLIGIBLE * ode->atol || step->y[i] < -ode->atol)
            continue;
        if (!run->signs)
            run->signs = ss_signs_new(run->problem, ode);
        if (ss_signs_keep(run->signs, i))
            depth = MAX(depth, -step->y_new[i] / (ode->atol + ode->rtol * fabs(step->y[i])));
    }
    return depth;
}

/* A negative concentration, however small, can run away as no true solution does. */
static void lift_to_zero(SsRunState *run, SsStep *step)
{
    for (size_t i = 0; i < run->ode->n; i++)
        if (step->y_new[i] < 0 && ss_signs_keep(run->signs, i))
            step->y_new[i] = 0;
}

/* Ends the step where a mode changes. Returns the fraction that is left of it, or nan. */
static double cut_at_crossing(SsRunState *run, SsStep *step)
{
    const size_t n = run->ode->n;
    const SsPiece piece = piece_of(run, step);
    const double theta = ss_watcher_crossing(run->watcher, &piece, run->t, step->h);
    if (theta < 1) {
        ss_piece_at(&piece, theta, run->work);
        ss_piece_shorten(&piece, theta, step->dense);
        memcpy(step->y_new, run->work, n * sizeof(double));
    }
    return theta;
}

static void advance_time(SsRunState *run, const SsStep *step, double theta)
{
    const double barrier = distance_to(run, run->barrier);
    if (theta < 1 || (!step->fixed && step->h != barrier))
        move_time(run, theta < 1 ? theta * step->h : step->h);
    else
        arrive(run, step->h == barrier ? run->barrier : grid_point(run));
    if ((run->t - run->barrier) * step->h > 0)
        arrive(run, run->barrier);
    run->on_grid = step->fixed && distance_to(run, grid_point(run)) / run->h < 1e-8;
    run->grid += run->on_grid;
}

static gboolean accept(SsRunState *run, SsStep *step)
{
    const SsProblem *problem = run->problem;
    if (run->watcher && !step->fixed && back_up_to_bump(run, step))
        return TRUE;
    if (!step->fixed && fabs(step->h) < POLE_STEP * fabs(run->t) && ss_run_meets_pole(run, step))
        return FALSE;
    const gboolean watched = run->switches->held && run->unwatched == 0;
    const double theta = watched ? cut_at_crossing(run, step) : NAN;
    const double depth =
        run->stepper->keeps_signs && !step->fixed && isnan(theta) ? depth_below_zero(run, step) : 0;
    if (depth > 1 && !is_hopeless(run)) {
        take_back(run, step, 0.5);
        return TRUE;
    }
    if (depth > 0)
        lift_to_zero(run, step);
    const gboolean imposed = step->fixed || step->h == step->h_limit || theta < 1;
    advance_time(run, step, theta);
    if (!ss_solution_append(run->solution, run->t, step->y_new, step->dense, step->terms,
                            imposed ? SS_BOUND_IMPOSED : step->bound)) {
        const size_t n = run->ode->n;
        if (!ss_all_finite(step->y_new, n) || !ss_all_finite(step->dense, step->terms * n))
            ss_run_explain(run, SS_STEP_UNDEFINED, step);
        return FALSE;
    }
    run->y_new = run->y;
    run->y = step->y_new;
    run->start = depth > 0 ? SS_START_FRESH : SS_START_CONTINUED;
    run->failures = 0;
    run->ode->work.steps++;
    if (!step->fixed && (step->h != step->h_limit || fabs(step->h) > 0.01 * fabs(run->h)))
        run->h = step->h_next;
    /* A fault that a good step has left behind explains nothing later. */
    run->ode->priv->has_fault &= fabs(step->h) < 1e-6 * fabs(run->t - problem->t0);

    if (!isnan(theta) || run->unwatched || (run->t == run->barrier && run->barrier_switches)) {
        run->unwatched -= run->unwatched > 0;
        if (!switch_modes(run, FALSE))
            return FALSE;
    }
    if (run->switches->held)
        set_released(run, run->unwatched > 0);
    if (problem->watch && !problem->watch(run->t, run->y, problem->watch_data)) {
        ss_solution_set_outcome(run->solution, SS_STOPPED);
        return FALSE;
    }
    if (run->t == problem->t1)
        return FALSE;
    const size_t most = problem->max_steps ? problem->max_steps : SS_MAX_STEPS;
    if (run->ode->work.steps >= most)
        ss_run_fail(run, _("The run has reached its limit of %zu steps."), most);
    else if (!step->fixed && is_hopeless(run))
        ss_run_explain(run, SS_STEP_REJECTED, step);
    return ss_solution_outcome(run->solution) != SS_FAILED;
}

static gboolean take_step(SsRunState *run)
{
    /* A switch this near, such as t > 0 at the start, is passed without a step. */
    const double span = run->problem->t1 - run->problem->t0;
    if (run->barrier != run->problem->t1 &&
        fabs(run->barrier - run->t) <= MAX(1e-24 * fabs(span), 2 * DBL_EPSILON * fabs(run->t))) {
        arrive(run, run->barrier);
        return switch_modes(run, FALSE);
    }
    SsStep step = plan_step(run);
    const SsStepResult result = ss_run_attempt(run, &step);
    return result == SS_STEP_ACCEPTED ? accept(run, &step) : retry(run, result, &step);
}

static gboolean glance(SsRunState *run, gint64 *due)
{
    const SsProblem *problem = run->problem;
    if (ss_problem_is_cancelled(problem)) {
        ss_solution_set_outcome(run->solution, SS_CANCELLED);
        return FALSE;
    }
    if (problem->progress && g_get_monotonic_time() > *due) {
        g_autoptr(SsSolution) so_far = ss_solution_snapshot(run->solution);
        problem->progress(so_far, problem->progress_data);
        *due = g_get_monotonic_time() + PROGRESS_MICROSECONDS;
    }
    return TRUE;
}

static void take_steps(SsRunState *run)
{
    const SsProblem *problem = run->problem;
    run->barrier = problem->t1;
    if (run->switches->held && !switch_modes(run, TRUE))
        return;
    run->h = problem->step > 0 ? copysign(problem->step, problem->t1 - problem->t0)
                               : ss_run_first_step(run);
    run->on_grid = run->t == problem->t0;
    gint64 due = problem->progress ? g_get_monotonic_time() + PROGRESS_MICROSECONDS : 0;
    const size_t stride = run->ode->n <= SMALL_SYSTEM ? STEPS_PER_GLANCE : 1;
    for (size_t k = 0; (k & (stride - 1) || glance(run, &due)) && take_step(run); k++) {
    }
}

SsSolution *ss_integrate(const SsProblem *problem, SsStepperNew stepper_new,
                         const SsOptions *options, GError **error)
{
    const SsSwitches *switches = ss_system_switches(problem->system);
    g_autoptr(SsOde) ode =
        switches ? ss_ode_new_for(problem, switches->held ? switches->held : problem->system)
                 : NULL;
    if (!ode) {
        ss_bad_input(error, _("The model is too large to differentiate."));
        return NULL;
    }
    const size_t n = ode->n;
    g_autofree double *numbers = g_new0(double, (6 + SS_MAX_DENSE_TERMS) * n);
    g_autofree SsPace *paces = g_new0(SsPace, switches->n_modes);
    g_autoptr(SsSolution) solution = ss_solution_new(n);
    SsRunState run = {
        .problem = problem,
        .ode = ode,
        .solution = solution,
        .switches = switches,
        .watcher = ss_watcher_new(switches, ode, problem),
        .t = problem->t0,
        .y = numbers,
        .y_new = numbers + n,
        .work = numbers + 2 * n,
        .dense = numbers + 6 * n,
        .paces = paces,
    };
    run.stepper = ss_run_begin(&run, error) ? stepper_new(ode, problem, options, error) : NULL;
    if (run.stepper) {
        if (ss_solution_outcome(solution) != SS_FAILED && problem->t1 != problem->t0)
            take_steps(&run);
        if (run.stepper->report)
            run.stepper->report(run.stepper, solution);
        run.stepper->free(run.stepper);
        ss_solution_add_work(solution, ode->work);
    }
    g_clear_pointer(&run.watcher, ss_watcher_free);
    g_clear_pointer(&run.signs, ss_signs_free);
    return run.stepper ? g_steal_pointer(&solution) : NULL;
}
