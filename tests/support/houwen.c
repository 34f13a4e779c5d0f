#include "support/houwen.h"

#include <math.h>

SsProblem *load_with_tolerance(const char *model, double atol, double rtol)
{
    SsProblem *problem = load_problem(model);
    problem->atol = atol;
    problem->rtol = rtol;
    return problem;
}

double error_from_logarithm(const SsSolution *solution, size_t node)
{
    return ss_solution_values(solution, node)[0] - log(ss_solution_time(solution, node));
}

double worst_error_from_logarithm(const SsSolution *solution, size_t last)
{
    double worst = 0;
    for (size_t node = 0; node <= last; node++)
        worst = fmax(worst, fabs(error_from_logarithm(solution, node)));
    return worst;
}
