#include "methods/production/steppers.h"

#include <math.h>

#define SAFETY 0.85        /* so that few steps are rejected */
#define STUCK_DEFECT 1e3   /* tolerances: far above what rounding leaves */
#define ROUNDING_DIGITS 20 /* last places that a correction may be off by */

/* Single precision is ample, and this lies on the path from each step to the next. */
double ss_step_factor(double error, double power)
{
    const float bounded = isnan(error) ? 1e30F : (float)CLAMP(error, 1e-30, 1e30);
    return SAFETY * powf(bounded, (float)(-1 / power));
}

double ss_newton_tolerance(const SsOde *ode, const double *y, double wanted)
{
    const double rounding = ROUNDING_DIGITS * DBL_EPSILON;
    double tolerance = wanted;
    for (size_t i = 0; rounding > wanted * ode->rtol && i < ode->n; i++) {
        const double share = rounding * fabs(y[i]) / (ode->atols[i] + ode->rtol * fabs(y[i]));
        tolerance = share > tolerance ? share : tolerance;
    }
    return tolerance;
}

gboolean ss_is_stuck_at_zero(const SsOde *ode, size_t state, double value, double defect)
{
    const double mass = fabs(ode->mass_diagonal[state]), atol = ode->atols[state];
    return fabs(value) < atol && mass > 0 && fabs(defect) > STUCK_DEFECT * mass * atol;
}
