/* A method that advances one step at a time, and the driver that runs it.
 *
 * The driver makes the start consistent, cuts steps at jumps, events and the end of the span,
 * stores the solution, reports progress, and turns repeated failures into a message. */
#pragma once

#include "solve/ode.h"

typedef enum {
    SS_START_FRESH,     /* no history is valid: the first step, or one after an event */
    SS_START_CONTINUED, /* from the end of the last attempt, which was accepted */
    SS_START_RETRIED,   /* from the start of the last attempt, whatever that returned */
} SsStepStart;

typedef struct {
    /* Given. */
    SsStepStart start;
    gboolean fixed; /* take h as it is, and reject nothing for its error */
    double t;
    const double *y;
    double h_limit; /* signed distance to the end or the next known jump; never evaluate past it */

    /* Given, signed. A stepper that picks its size at the start of a step may change it, up to
     * h_limit, unless the step is fixed. */
    double h;

    /* Returned. */
    double *y_new;
    double *dense; /* room for SS_MAX_DENSE_TERMS · n numbers: see ss_solution_append() */
    guint terms;   /* left at 0, the driver interpolates to match the order */
    double h_next; /* signed size for the next attempt, from a stepper that controls its steps */
    SsStepBound bound;
    char *failure; /* allocated, with SS_STEP_FATAL: why; the driver adds when */
} SsStep;

typedef enum {
    SS_STEP_ACCEPTED,
    SS_STEP_REJECTED,  /* the error is too large: try h_next */
    SS_STEP_DIVERGED,  /* an iteration did not converge: try a shorter step */
    SS_STEP_UNDEFINED, /* a value was not finite, or a matrix singular: try a shorter step */
    SS_STEP_FATAL,
} SsStepResult;

/* The first member of each stepper's own struct. */
typedef struct SsStepper SsStepper;
struct SsStepper {
    SsStepResult (*attempt)(SsStepper *stepper, SsStep *step);
    void (*report)(const SsStepper *stepper, SsSolution *solution); /* at the end; may be NULL */
    void (*free)(SsStepper *stepper);
    guint order;
    /* If FALSE, adaptive runs estimate the error by step doubling, and every attempt is fixed and
     * fresh: right for a one-step formula, but not for a method with a history. */
    gboolean controls_steps;
    /* The driver projects each new value onto the constraints: the state space form. */
    gboolean needs_projection;
    /* In adaptive runs, the driver lets no variable go negative that the equations keep from it. */
    gboolean keeps_signs;
};

/* `ode` outlives the stepper; `options` need not. Fails with SS_ERROR. */
typedef SsStepper *(*SsStepperNew)(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                                   GError **error);

/* Returns NULL only if the run cannot begin: faulty options, or constraints of a higher index. */
SsSolution *ss_integrate(const SsProblem *problem, SsStepperNew stepper_new,
                         const SsOptions *options, GError **error);

/* Fails with SS_ERROR_INPUT unless the span, step, tolerances and values can be used. */
gboolean ss_check_problem(const SsProblem *problem, GError **error);

/* Which operation in which equation has no finite value here; NULL if all have one. */
char *ss_fault_message(const SsSystem *system, double t, const double *y, const double *parameters);
