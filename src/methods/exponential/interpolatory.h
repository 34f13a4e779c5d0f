/* What the methods of Certaine and Jain share. Both write y' = Ay + g, replace g by the polynomial
 * through its last values, and solve the linear equation that results exactly. */
#pragma once

#include "methods/exponential/linear-part.h"
#include "solve/method.h"

typedef struct {
    guint points;      /* of the past, the present among them */
    gboolean hermite;  /* the polynomial matches the derivative of g there too */
    gboolean corrects; /* the step is repeated, with the predicted point in place of the oldest */
} SsInterpolation;

SsStepper *ss_interpolatory_new(SsOde *ode, SsInterpolation how, const SsOptions *options,
                                GError **error);

/* Adds a point to the history, as each step does with its start. */
gboolean ss_interpolatory_remember(SsStepper *stepper, double t, const double *y);
