/* Damped Newton's method for the values of n functions at many points, stored point by point.
 * The damping follows P. Deuflhard, Newton Methods for Nonlinear Problems, section 3.3. */
#pragma once

#include "methods/boundary/two-point.h"

/* How an attempt to solve ended. The first three may go better from a nearer guess. */
typedef enum {
    SS_ATTEMPT_DIVERGED,
    SS_ATTEMPT_SINGULAR,
    SS_ATTEMPT_UNDEFINED, /* the equations have no value at the guess */
    SS_ATTEMPT_ILL_POSED,
    SS_ATTEMPT_TOO_FINE, /* the mesh would outgrow its limit */
    SS_ATTEMPT_CANCELLED,
    SS_ATTEMPT_SOLVED,
} SsAttempt;

/* The first member of each discretization's own struct. */
typedef struct SsDiscretization SsDiscretization;
struct SsDiscretization {
    SsTwoPoint *bvp;
    size_t points;
    /* Factors the Jacobian J at u. `sizes` are magnitudes for the unknowns. */
    SsAttempt (*linearize)(SsDiscretization *self, const double *u, const double *sizes);
    /* du = −J⁻¹ F(u), with the last factors. FALSE where that is not finite. */
    gboolean (*correct)(SsDiscretization *self, const double *u, double *du);
};

/* Improves u in place, until corrections are well within the tolerances or down to rounding. */
SsAttempt ss_boundary_newton(SsDiscretization *discretization, double *u, double rtol, double atol);
