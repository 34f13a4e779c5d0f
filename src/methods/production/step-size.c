#include "methods/production/steppers.h"

#include <math.h>

#define SAFETY 0.85

/* Single precision is ample, and this lies on the path from each step to the next. */
double ss_step_factor(double error, double power)
{
    const float bounded = isnan(error) ? 1e30F : (float)CLAMP(error, 1e-30, 1e30);
    return SAFETY * powf(bounded, (float)(-1 / power));
}
