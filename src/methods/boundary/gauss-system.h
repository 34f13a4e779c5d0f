/* The collocation equations on one mesh: M y' = f at every Gauss point, continuity at the mesh
 * points, and the conditions. */
#pragma once

#include "methods/boundary/newton.h"
#include "methods/boundary/spline.h"

/* Solves them for the spline's values, in place.
 *
 * `sensitivity`, which may be NULL, tells what errors as large as the tolerances at each mesh point
 * would do: the mean change in a variable, relative to its size. */
SsAttempt ss_gauss_solve(SsTwoPoint *bvp, SsSpline *spline, double rtol, double atol,
                         double *sensitivity);
