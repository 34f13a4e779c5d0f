#include "solve/dense.h"
#include "solve/ode-private.h"
#include "solve/stepper.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

gboolean ss_check_problem(const SsProblem *problem, GError **error)
{
    if (!isfinite(problem->t1 - problem->t0))
        return ss_bad_input(error, _("The span must be finite."));
    return TRUE;
}

static SsStepResult attempt_doubled(SsStepper *stepper, SsOde *ode, SsStep *step, double *work)
{
    const size_t n = ode->n;
    SsStep part = *step;
    part.fixed = TRUE;
    double *ends[] = {work, work + n, step->y_new};
    for (int k = 0; k < 3; k++) {
        part.start = SS_START_FRESH;
        part.h = k == 0 ? step->h : step->h / 2;
        part.t = k == 2 ? step->t + part.h : step->t;
        part.y = k == 2 ? ends[1] : step->y;
        part.y_new = ends[k];
        const SsStepResult result = stepper->attempt(stepper, &part);
        step->failure = part.failure;
        if (result != SS_STEP_ACCEPTED)
            return result;
        if (stepper->needs_projection && !ss_ode_project(ode, part.t + part.h, part.y_new))
            return SS_STEP_DIVERGED;
    }
    const double p = MAX(stepper->order, 1);
    for (size_t i = 0; i < n; i++)
        work[i] = (work[i] - step->y_new[i]) / (exp2(p) - 1);
    const double error = ss_ode_norm(ode, work, step->y, step->y_new);
    step->h_next = step->h * fmin(4, fmax(0.2, 0.85 * pow(error, -1 / (p + 1))));
    return error <= 1 ? SS_STEP_ACCEPTED : SS_STEP_REJECTED;
}

static void run(const SsProblem *problem, SsOde *ode, SsStepper *stepper, SsSolution *solution,
                double *y)
{
    const size_t n = ode->n;
    double *y_new = y + n, *work = y + 2 * n, t = problem->t0;
    const double span = problem->t1 - t;
    double h = problem->step > 0 ? copysign(problem->step, span) : 1e-6 * span;
    SsStepStart start = SS_START_FRESH;
    gint64 due = g_get_monotonic_time() + 30000;
    ss_solution_append(solution, t, y, NULL, 0, SS_BOUND_UNKNOWN);
    while (t != problem->t1) {
        if (ss_problem_is_cancelled(problem)) {
            ss_solution_set_outcome(solution, SS_CANCELLED);
            return;
        }
        if (problem->progress && g_get_monotonic_time() > due) {
            g_autoptr(SsSolution) so_far = ss_solution_snapshot(solution);
            problem->progress(so_far, problem->progress_data);
            due = g_get_monotonic_time() + 30000;
        }
        const double limit = problem->t1 - t;
        SsStep step = {.start = start,
                       .fixed = problem->step > 0,
                       .t = t,
                       .y = y,
                       .h_limit = limit,
                       .h = fabs(h) * (1 + 1e-8) >= fabs(limit) ? limit : h,
                       .y_new = y_new,
                       .dense = y + 4 * n};
        SsStepResult result = step.fixed || stepper->controls_steps
                                  ? stepper->attempt(stepper, &step)
                                  : attempt_doubled(stepper, ode, &step, work);
        if (result == SS_STEP_ACCEPTED && !ss_all_finite(y_new, n))
            result = SS_STEP_UNDEFINED;
        if (result == SS_STEP_ACCEPTED && stepper->needs_projection &&
            !ss_ode_project(ode, t + step.h, y_new))
            result = SS_STEP_DIVERGED;
        if (result != SS_STEP_ACCEPTED) {
            h = result == SS_STEP_REJECTED ? step.h_next : step.h / 4;
            ode->work.rejected++;
            ss_solution_add_rejection(solution, t, step.h);
            start = SS_START_RETRIED;
        } else {
            const double end = step.h == limit ? problem->t1 : t + step.h;
            if (step.terms == 0 && stepper->order > 2 && ss_ode_slope(ode, t, y, work) &&
                ss_ode_slope(ode, end, y_new, work + n)) {
                step.terms = 2;
                for (size_t i = 0; i < n; i++) {
                    step.dense[i] = step.h * work[i] - (y_new[i] - y[i]);
                    step.dense[n + i] = y_new[i] - y[i] - step.h * work[n + i] - step.dense[i];
                }
            }
            if (!ss_solution_append(solution, t = end, y_new, step.dense, step.terms, step.bound))
                return;
            memcpy(y, y_new, n * sizeof *y);
            h = step.fixed ? h : step.h_next;
            start = SS_START_CONTINUED;
            ode->work.steps++;
            if (problem->watch && !problem->watch(t, y, problem->watch_data)) {
                ss_solution_set_outcome(solution, SS_STOPPED);
                return;
            }
        }
        if (t != problem->t1 &&
            (result == SS_STEP_FATAL || (step.fixed && result != SS_STEP_ACCEPTED) || t + h == t ||
             ode->work.steps >= (problem->max_steps ? problem->max_steps : SS_MAX_STEPS))) {
            ss_solution_fail(solution, _("Stopped at %g. %s"), t,
                             step.failure ? step.failure : _("No further step can be taken."));
            g_free(step.failure);
            return;
        }
    }
}

SsSolution *ss_integrate(const SsProblem *problem, SsStepperNew stepper_new,
                         const SsOptions *options, GError **error)
{
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    if (!ode) {
        ss_bad_input(error, _("The model is too large to differentiate."));
        return NULL;
    }
    SsStepper *stepper = stepper_new(ode, problem, options, error);
    if (!stepper)
        return NULL;
    SsSolution *solution = ss_solution_new(ode->n);
    g_autofree double *y = g_new0(double, (4 + SS_MAX_DENSE_TERMS) * ode->n);
    memcpy(y, problem->initial, ode->n * sizeof *y);
    if (ss_ode_project_from(ode, problem->t0, y, y))
        run(problem, ode, stepper, solution, y);
    else
        ss_solution_fail(solution, _("No start was found that satisfies the constraints."));
    if (stepper->report)
        stepper->report(stepper, solution);
    stepper->free(stepper);
    ss_solution_add_work(solution, ode->work);
    return solution;
}
