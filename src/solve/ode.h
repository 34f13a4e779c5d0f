/* A system with its parameters bound: what a stepper evaluates. One thread uses it at a time.
 * Functions return FALSE where a value is not finite or a matrix is singular; a stepper then
 * reports SS_STEP_UNDEFINED and the driver tries a shorter step or explains the failure. */
#pragma once

#include "numeric/pencil.h"
#include "solve/problem.h"

#include <math.h>

typedef struct SsOdePrivate SsOdePrivate;

typedef struct {
    size_t n;
    /* The system and parameters to derive from. They differ from the problem's where the driver
     * holds jumps fixed within a step, and the parameters may change before a fresh step. */
    const SsSystem *system;
    const double *parameters;
    double start, span; /* of the problem; the span is signed */
    double rtol;
    double *atols; /* each variable's absolute tolerance */
    double atol;   /* the problem's, for a method that has one tolerance for all */
    gboolean tests_every_step;
    const double *shaken; /* NULL, or for each variable a number that is 0 unless it is shaken */
    SsPass *pass;         /* may be NULL */

    SsPattern pattern;
    const double *mass; /* on the pattern */
    gboolean mass_is_identity, mass_is_diagonal, mass_is_singular;
    const double *mass_diagonal; /* n */

    /* Filled by ss_ode_linearize(). */
    const double *f, *f_t, *jacobian;

    SsWork work; /* evaluations and Jacobians count themselves; steppers add factorizations */
    SsEvaluator *rhs;
    SsOdePrivate *priv;
} SsOde;

/* NULL if the system is too large to differentiate. */
SsOde *ss_ode_new(const SsProblem *problem);
void ss_ode_free(SsOde *ode);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsOde, ss_ode_free)

/* f of M y' = f. */
gboolean ss_ode_rhs(SsOde *ode, double t, const double *y, double *f);

gboolean ss_ode_linearize(SsOde *ode, double t, const double *y);

/* For an iteration that has failed: where its wild iterates had no value explains nothing. */
void ss_ode_forget_fault(SsOde *ode);

/* After each step: a variable that has been large cannot be known to below the rounding of that. */
void ss_ode_raise_atols(SsOde *ode, const double *y);

/* The absolute tolerance below which rounding in the constraints may stop a run near y, or 0. */
double ss_ode_least_atol(const SsOde *ode, const double *y);

/* out = M v. */
void ss_ode_apply_mass(const SsOde *ode, const double *v, double *out);

/* Moves y onto the constraints, keeping M y. Does nothing unless M is singular. */
gboolean ss_ode_project(SsOde *ode, double t, double *y);

/* y', whatever M is. With a singular M this is the state space form: the slope at the projection
 * of y, that of the algebraic variables included. */
gboolean ss_ode_slope(SsOde *ode, double t, const double *y, double *slope);

/* ∂y'/∂y as a dense matrix by rows, and ∂y'/∂t (which may be NULL), for the slope above. */
gboolean ss_ode_slope_jacobian(SsOde *ode, double t, const double *y, double *by_y, double *by_t);

/* From the sum and the greatest of n squares: their root mean square, but at least a quarter of the
 * greatest root, so that many quiet variables do not excuse the error of one. */
static inline double ss_norm_of_squares(size_t n, double sum, double greatest)
{
    const double mean = sum * (1 / (double)n);
    return sqrt(greatest / 16 > mean ? greatest / 16 : mean);
}

/* That norm of error_i / (atol_i + rtol · max(|a_i|, |b_i|)). */
double ss_ode_norm(const SsOde *ode, const double *error, const double *a, const double *b);
