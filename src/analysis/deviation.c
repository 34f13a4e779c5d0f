#include "analysis/deviation.h"

#include <math.h>

#define MOST_POINTS 4000
#define MOST_NUMBERS 2000000

/* A shift stays well below the mean step, or it would excuse any phase of a fast oscillation. */
#define SHIFT_IN_STEPS 0.05
#define SUMMIT_WIDTH 1e-5 /* of a step */

typedef struct {
    const SsProblem *problem;
    const SsSolution *solution, *reference;
    const SsDeviationRule *rule;
    double sense, longest_shift;
    double *size, *y, *here, *before, *after;
    SsDeviation found;
} Comparison;

static gboolean is_left_out(const Comparison *comparison, double t)
{
    size_t count;
    const SsRemark *remarks = ss_solution_remarks(comparison->solution, &count);
    for (size_t i = 0; i < count; i++)
        if (remarks[i].kind == SS_REMARK_INVALID &&
            (t - remarks[i].from) * (t - remarks[i].to) <= 0)
            return TRUE;
    return (t - comparison->rule->until) * comparison->sense > 0;
}

/* The greatest value of sign · y at a node and in the steps beside it, between two times. A spike's
 * summit may stand well above the nodes of a method of high order. */
static double summit(const SsSolution *solution, size_t state, double sign, size_t node,
                     double early, double late)
{
    double best = sign * ss_solution_values(solution, node)[state];
    for (size_t from = node - 1; from <= node && from + 1 < ss_solution_nodes(solution); from++) {
        const double start = ss_solution_time(solution, from),
                     h = ss_solution_step(solution, from + 1);
        double a = h != 0 ? MAX((early - start) / h, 0) : 0,
               b = h != 0 ? MIN((late - start) / h, 1) : 1;
        while (b - a > SUMMIT_WIDTH) {
            const double left = a + 0.45 * (b - a), right = b - 0.45 * (b - a);
            const double at_left = sign * ss_solution_within(solution, from, left, state);
            const double at_right = sign * ss_solution_within(solution, from, right, state);
            best = MAX(best, MAX(at_left, at_right));
            if (at_left < at_right)
                a = left;
            else
                b = right;
        }
    }
    return best;
}

/* The largest distance of a variable from the reference's range within the shift. */
static double distance(const Comparison *comparison, double t, double shift, size_t *state)
{
    const SsSolution *reference = comparison->reference;
    const double early = t - comparison->sense * shift, late = t + comparison->sense * shift;
    const gboolean has_before = shift > 0 && ss_solution_at(reference, early, comparison->before);
    const gboolean has_after = shift > 0 && ss_solution_at(reference, late, comparison->after);
    /* A reference that begins late cannot say what came just before. */
    if (shift > 0 && !has_before && ss_solution_time(reference, 0) != comparison->problem->t0)
        return 0;
    const size_t first = ss_solution_locate(reference, early) + 1;
    const size_t last = ss_solution_locate(reference, late);
    double largest = 0;
    for (size_t i = 0; i < ss_solution_dimension(reference); i++) {
        const double y = comparison->y[i], here = comparison->here[i];
        const double before = has_before ? comparison->before[i] : here;
        const double after = has_after ? comparison->after[i] : here;
        double low = MIN(here, MIN(before, after)), high = MAX(here, MAX(before, after));
        if (first <= last && (y < low || y > high)) {
            size_t lowest, highest;
            ss_solution_extremes(reference, i, first, last, &lowest, &highest);
            if (y < low)
                low = fmin(low, -summit(reference, i, -1, lowest, early, late));
            else
                high = fmax(high, summit(reference, i, 1, highest, early, late));
        }
        const double outside = MAX(low - y, y - high) / comparison->size[i];
        if (outside > largest) {
            largest = outside;
            *state = i;
        }
    }
    return largest;
}

static void compare_at(Comparison *comparison, double t)
{
    if (is_left_out(comparison, t) || !ss_solution_at(comparison->solution, t, comparison->y) ||
        !ss_solution_at(comparison->reference, t, comparison->here))
        return;
    SsDeviation *found = &comparison->found;
    const double most_shift = comparison->rule->most_shift, known = MIN(found->largest, most_shift);
    const double elapsed = fabs(t - comparison->problem->t0);
    size_t state = 0;
    double deviation = distance(comparison, t, 0, &state), shift = MAX(known, 1e-13);
    while (deviation > shift && shift <= most_shift) {
        const double time =
            MIN(shift * elapsed, comparison->longest_shift) + 2 * DBL_EPSILON * fabs(t);
        deviation = MIN(deviation, MAX(shift, distance(comparison, t, time, &state)));
        shift = shift < most_shift ? MIN(3 * shift, most_shift) : INFINITY;
    }
    found->largest = MAX(found->largest, deviation);
    if (deviation > comparison->rule->threshold &&
        !((t - found->first_past) * comparison->sense > 0)) {
        found->first_past = t;
        found->state = state;
    }
}

static void compare_at_nodes(Comparison *comparison, const SsSolution *of, gboolean between)
{
    const size_t nodes = ss_solution_nodes(of);
    const size_t most = CLAMP(MOST_NUMBERS / ss_solution_dimension(of), 50, MOST_POINTS);
    for (size_t k = 0; k < MIN(nodes, most) && !ss_problem_is_cancelled(comparison->problem); k++) {
        const size_t node = nodes <= most ? k : k * (nodes - 1) / (most - 1);
        compare_at(comparison, ss_solution_time(of, node));
        if (between)
            compare_at(comparison, ss_solution_time(of, node) - 0.4 * ss_solution_step(of, node));
    }
}

SsDeviation ss_deviation(const SsProblem *problem, const SsSolution *solution,
                         const SsSolution *reference, const SsDeviationRule *rule)
{
    const size_t n = ss_solution_dimension(solution);
    g_autofree double *numbers = g_new(double, 5 * n);
    const double span = ss_solution_end(solution) - problem->t0;
    Comparison comparison = {
        .problem = problem,
        .solution = solution,
        .reference = reference,
        .rule = rule,
        .sense = span < 0 ? -1 : 1,
        .longest_shift = SHIFT_IN_STEPS * fabs(span) / (double)ss_solution_nodes(solution),
        .size = numbers,
        .y = numbers + n,
        .here = numbers + 2 * n,
        .before = numbers + 3 * n,
        .after = numbers + 4 * n,
        .found = {0, NAN, 0},
    };
    const size_t last =
        MIN(ss_solution_locate(reference, rule->until) + 1, ss_solution_nodes(reference) - 1);
    for (size_t i = 0; i < n; i++) {
        size_t lowest, highest;
        ss_solution_extremes(reference, i, 0, last, &lowest, &highest);
        /* An error near the absolute tolerance is what was asked for. */
        comparison.size[i] = MAX(-ss_solution_values(reference, lowest)[i],
                                 ss_solution_values(reference, highest)[i]) +
                             10 * problem->atol / rule->threshold + DBL_MIN;
    }
    compare_at_nodes(&comparison, solution, !rule->nodes_only);
    if (!rule->nodes_only)
        compare_at_nodes(&comparison, reference, FALSE);
    for (size_t k = 0; k < problem->n_at && !rule->nodes_only; k++)
        compare_at(&comparison, problem->at[k]);
    return comparison.found;
}
