/* One run of the driver, shared by its parts. */
#pragma once

#include "solve/ode-private.h"
#include "solve/signs.h"
#include "solve/stepper.h"
#include "solve/watcher.h"

/* How often a switch has changed in quick succession. */
typedef struct {
    double last;
    guint quick;
} SsPace;

typedef struct {
    const SsProblem *problem;
    SsOde *ode;
    SsStepper *stepper;
    SsSolution *solution;
    const SsSwitches *switches;
    SsWatcher *watcher; /* NULL if there is nothing to watch */
    SsSigns *signs;     /* NULL until a variable goes negative */

    /* The time is t + t_low, so that steps may be smaller than the spacing of doubles. */
    double t, t_low, h;
    double *y, *y_new, *dense, *work;
    SsStepStart start;
    double barrier; /* the end of the span, or the next switch in t */
    gboolean barrier_switches;
    gboolean released; /* the modes, for this step */
    size_t grid;       /* fixed steps begun since t0 */
    gboolean on_grid;
    guint failures, stalls, unwatched;
    guint back_ups; /* since steps last went smoothly */
    guint smooth;   /* steps since the last of them */
    SsPace *paces;  /* by mode */
    size_t events_marked;
} SsRunState;

/* start.c. Makes the start consistent and stores it, or fails the solution. Returns FALSE only
 * with an error: the run cannot begin at all. */
gboolean ss_run_begin(SsRunState *run, GError **error);
double ss_run_first_step(SsRunState *run);

/* events.c. After a mode has changed: fires the events, and stores the jump if there is one.
 * Returns whether the run goes on. */
gboolean ss_run_switch(SsRunState *run, gboolean at_start);

/* one-step.c */
SsStepResult ss_run_attempt(SsRunState *run, SsStep *step);

/* failure.c */
const char *ss_run_time_name(const SsRunState *run);
void ss_run_fail(SsRunState *run, const char *format, ...) G_GNUC_PRINTF(2, 3);
gboolean ss_run_explain_fault(SsRunState *run);
gboolean ss_run_meets_pole(SsRunState *run, const SsStep *step); /* and then fails the run */
void ss_run_explain(SsRunState *run, SsStepResult result, const SsStep *step);
