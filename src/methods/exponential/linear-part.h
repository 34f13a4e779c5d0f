/* The matrix A in y' = Ay + g(t, y), and the exact solution of the equation for a polynomial g. */
#pragma once

#include "solve/stepper.h"

/* A step is sampled at this many equal intervals. */
#define SS_INTERVALS 12
#define SS_MAX_FORCING_TERMS 9

extern const char *const ss_linear_part_names[];

#define SS_LINEAR_PART_OPTIONS                                                                     \
    {"linear",                                                                                     \
     SS_OPTION_CHOICE,                                                                             \
     N_("Linear part"),                                                                            \
     N_("The Jacobian at each step, its diagonal, or the Jacobian at the start."),                 \
     "jacobian",                                                                                   \
     0,                                                                                            \
     0,                                                                                            \
     ss_linear_part_names},                                                                        \
    {                                                                                              \
        "matrix", SS_OPTION_REALS, N_("Matrix"),                                                   \
            N_("The D of y′ = −Dy + g: one number, the diagonal, or all entries by rows."), NULL,  \
            0, 0, NULL                                                                             \
    }

typedef struct SsLinearPart SsLinearPart;

gboolean ss_linear_part_applies(const SsProblem *problem, const SsOptions *options, GError **error);

SsLinearPart *ss_linear_part_new(SsOde *ode, const SsOptions *options, GError **error);
void ss_linear_part_free(SsLinearPart *part);

/* Chooses A for a step of size h from (t, y). */
gboolean ss_linear_part_prepare(SsLinearPart *part, double t, const double *y, double h);

/* out = A v. */
void ss_linear_part_apply(SsLinearPart *part, const double *v, double *out);

/* Solves dv/ds = hA v + Σ p_j s^j from v(0) = 0, and writes v at s = 0, 1/SS_INTERVALS, … 1. The
 * `terms` vectors p_j are overwritten. An error in v is judged beside y. */
gboolean ss_linear_part_respond(SsLinearPart *part, double *p, size_t terms, const double *y,
                                double *v);
