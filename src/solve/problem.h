/* One thing to solve: a system with numbers for its parameters, start, span and tolerances. */
#pragma once

#include "model/model.h"
#include "solve/option.h"
#include "solve/solution.h"

#include <gio/gio.h>

#define SS_DEFAULT_RTOL 1e-6
#define SS_DEFAULT_ATOL 1e-9 /* for a variable of size 1 */

/* Leaves room for differences and error estimates above the smallest doubles. */
#define SS_LEAST_ATOL 1e-290

/* What rounding leaves uncertain of a sum of terms, against their size: about 50 last digits. */
#define SS_ROUNDING_SHARE 1e-14

/* Relative. It stands for the rounding that a long run gathers. */
#define SS_GATHERED_ROUNDING 1e-13

/* The fact that a shaken run has if it found growth too late. */
#define SS_DAMPED_GROWTH "damped_growth"

/* What one of a run's passes is told, and tells: see solve/passes/passes.h. */
typedef struct {
    double *atols; /* for each state, or NULL to take the problem's; they rise with the states */
    const double *ceilings; /* NULL, or how far */
    gboolean missed_growth; /* set by a stepper that finds it has damped a growing mode */
} SsPass;

/* What a stepper's run stores. With all 0, that is every step and its dense output. Whatever is
 * left out, the solution is exact at the problem's `at` times. Models with delays keep all. */
typedef struct {
    size_t room;          /* bytes, beyond which the solution is thinned; 0 for no such limit */
    gboolean every_node;  /* only dense output may go */
    gboolean skips_dense; /* it is wanted only for the `at` times */
} SsKeeping;

/* Called on the solving thread, some tens of times a second, with the solution so far. */
typedef void (*SsProgressFunc)(const SsSolution *so_far, gpointer data);

#define SS_DRAFT "draft" /* see `allows_draft` */

/* Called after each accepted step. Returning FALSE ends the run there, as SS_STOPPED. */
typedef gboolean (*SsWatchFunc)(double t, const double *y, gpointer data);

/* Owns its references and arrays, but not `cancellable` or the callbacks' data. */
typedef struct {
    SsModel *model; /* NULL if a method derived the system */
    SsSystem *system;
    double *parameters;
    double *initial;
    double t0, t1;
    double rtol, atol;
    gboolean scales_atol;      /* to each variable's own size; see ss_problem_set_atol() */
    gboolean tests_every_step; /* for growing modes, whatever that costs */
    SsPass *pass;              /* borrowed, and not copied; NULL outside a run */
    double step;      /* a fixed step, positive whichever way time runs; 0 for adaptive steps */
    size_t max_steps; /* stop after so many; 0 for the general limit */
    double *at;       /* the times that the user asked for, if any, in the order of the run */
    size_t n_at;
    SsKeeping keeping;         /* not copied */
    const double *known_atols; /* NULL, or an earlier run's, as ceilings; borrowed, not copied */
    double shake;              /* relative, or 0; see solve/guards/shake.c; not copied */
    const size_t *shaken_like; /* NULL, or whose shake each state takes; borrowed, not copied */
    SsSolution *guess;         /* the same method's solution of a nearby problem, or NULL */

    /* The curve is wanted at once. A method may leave out what only comments on it, and then adds
     * the fact SS_DRAFT, to be asked again with that solution as its guess. Not copied. */
    gboolean allows_draft;

    GCancellable *cancellable;
    SsProgressFunc progress;
    gpointer progress_data;
    SsWatchFunc watch;
    gpointer watch_data;

    /* Values that were set, and so no longer follow the model's formulas. */
    gboolean *pinned; /* the parameters, then the states */
    gboolean end_is_pinned;
} SsProblem;

SsProblem *ss_problem_new(const SsModel *model);

/* Copies keep the cancellable, but no callback. */
SsProblem *ss_problem_copy(const SsProblem *problem);

/* A derived system with the tolerances, span and cancellable of `parent`, and adaptive steps.
 * NULL for `parameters` takes the parent's. */
SsProblem *ss_problem_derive(const SsProblem *parent, const SsSystem *system,
                             const double *parameters, const double *initial);

void ss_problem_free(SsProblem *problem);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsProblem, ss_problem_free)

/* Whatever the model computes from a parameter, and was not set itself, follows it. */
void ss_problem_set_parameter(SsProblem *problem, size_t index, double value);
void ss_problem_set_initial(SsProblem *problem, size_t index, double value);
void ss_problem_set_atol(SsProblem *problem, double atol); /* the same for all variables */
void ss_problem_set_end(SsProblem *problem, double t1);
void ss_problem_set_times(SsProblem *problem, const double *at, size_t count);

/* A parameter or an initial value, by name. */
gboolean ss_problem_set(SsProblem *problem, const char *name, double value, GError **error);

/* The small parameter's value, or nan if there is none. */
double ss_problem_small(const SsProblem *problem);

gboolean ss_problem_is_cancelled(const SsProblem *problem);

/* The points t0, t0 + h, …, t1 for the problem's fixed step, or else for `usual` equal steps. NULL
 * if there would be more than `most`. */
double *ss_problem_mesh(const SsProblem *problem, size_t usual, size_t most, size_t *count,
                        GError **error);
