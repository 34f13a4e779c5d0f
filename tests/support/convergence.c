#include "support/convergence.h"

#include <math.h>

const char smooth_model[] = "u = cos(2*t)\n"
                            "v = exp(sin(t))\n"
                            "x' = -x*y + u*v - 2*sin(2*t)\n"
                            "y' = x^2 - y - u^2 + v*(1 + cos(t))\n"
                            "init x=1, y=1\n"
                            "@ total=4\n";

double smooth_solution(size_t state, double t)
{
    return state == 0 ? cos(2 * t) : exp(sin(t));
}

double largest_error(const SsSolution *solution, ExactFunc exact, double theta)
{
    double largest = 0;
    for (size_t node = 0; node + 1 < ss_solution_nodes(solution); node++) {
        double from = ss_solution_time(solution, node), to = ss_solution_time(solution, node + 1);
        for (size_t i = 0; from != to && i < ss_solution_dimension(solution); i++) {
            double value = ss_solution_within(solution, node, theta, i);
            largest = fmax(largest, fabs(value - exact(i, from + theta * (to - from))));
        }
    }
    return largest;
}

double measure_order(const SsProblem *problem, const char *method, ExactFunc exact,
                     double first_steps, double theta)
{
    const double rounding = 1e-12, most_steps = 600;
    g_autoptr(SsProblem) fixed = ss_problem_copy(problem);
    double order = NAN, coarser = NAN, coarsest = NAN;
    for (int halvings = 0; ldexp(first_steps, halvings) <= most_steps; halvings++) {
        fixed->step = fabs(fixed->t1 - fixed->t0) / ldexp(first_steps, halvings);
        g_autoptr(SsSolution) solution = try_method(fixed, method);
        gboolean solved = ss_solution_outcome(solution) == SS_SOLVED;
        double error = solved ? largest_error(solution, exact, theta) : NAN;
        if (error < rounding)
            break;
        /* The largest error moves from node to node, which two halvings even out. */
        order = log2(coarser / error);
        if (fabs(log2(coarsest / coarser) - order) < 0.5)
            order = log2(coarsest / error) / 2;
        coarsest = coarser;
        coarser = error;
    }
    return order;
}
