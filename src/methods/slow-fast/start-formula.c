#include "methods/slow-fast/start-formula.h"

#include <math.h>

double ss_start_formula(SsStartFormula formula, double delta, double slope, double sense)
{
    if (delta == 0)
        return 0;
    if (!(sense * delta * slope < 0))
        return NAN;
    return -delta * delta / (formula == SS_START_LINEAR ? 2 * slope : slope);
}
