#include "analysis/check/deviation.h"

#include "numeric/parallel.h"
#include "solve/dense.h"
#include "solve/passes/scales.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

/* Times at which to compare, as far as so many values allow. */
#define LEAST_POINTS 50
#define MOST_POINTS 4000
#define MOST_NUMBERS 2000000

/* From so many on, two cores take them in turns. The number is fixed, so that results are too. */
#define MANY_POINTS 2000
#define SHARES 2
#define POINTS_IN_TURN 16

/* Where a solution has gaps, each sample makes the reference keep three nodes. */
#define LEAST_SAMPLES 24
#define MOST_SAMPLES 1000
#define MOST_SAMPLED_NUMBERS 150000

/* A shift stays well below the mean step, or it would excuse any phase of a fast oscillation. */
#define SHIFT_IN_STEPS 0.05
#define SUMMIT_WIDTH 1e-5 /* of a step */
#define SECTION 0.45      /* near a half, so that each pair of trials nearly halves the interval */

/* Shifts are tried from the level of rounding up, each so many times the last. */
#define LEAST_SHIFT 1e-13
#define SHIFT_STRIDE 3

/* A variable jumps if it moves by its own size within this share of the span, which no plot can
 * show, and within the longest shift. */
#define JUMP_SHARE 1e-4
#define MOST_STEPS_IN_SHIFT 64

/* Every long oscillation drifts a little; from here on it shows in a plot. */
#define DRIFT_THRESHOLD 1e-2

/* A plot magnifies a variable that stays far from 0, so its size counts as at most so many swings.
 */
#define MOST_SWINGS 10

/* An error of a few absolute tolerances is what was asked for. */
#define EXCUSED_TOLERANCES 10

/* Two solves have parted if they are this far apart at so many samples in a row. */
#define PARTED 0.3
#define PARTED_SAMPLES 4
#define BESIDE_NODE 0.01 /* of a step: there the two may be on either side of a jump */

/* A tail is below this share of the variable's size, and above so many absolute tolerances. It is
 * wrong if it is so far off throughout the second half of the run. */
#define TAIL_SHARE 1e-6
#define TAIL_TOLERANCES 1e4
#define TAIL_THRESHOLD 0.05

typedef struct {
    const SsProblem *problem;
    const SsSolution *solution, *reference;
    const SsDeviationRule *rule;
    double sense;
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
            const double left = a + SECTION * (b - a), right = b - SECTION * (b - a);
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
    const size_t first = shift > 0 ? ss_solution_locate(reference, early) + 1 : 1;
    const size_t last = shift > 0 ? ss_solution_locate(reference, late) : 0;
    double largest = 0;
    for (size_t i = 0; i < ss_solution_dimension(reference); i++) {
        const double y = comparison->y[i], here = comparison->here[i];
        const double before = has_before ? comparison->before[i] : here;
        /* Past the end, the curve is continued straight. */
        const double after = has_after ? comparison->after[i] : 2 * here - before;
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

static double shift_limit(const SsProblem *problem, const SsSolution *solution)
{
    return SHIFT_IN_STEPS * fabs(ss_solution_end(solution) - problem->t0) /
           (double)(ss_solution_number(solution, ss_solution_nodes(solution) - 1) + 1);
}

static double time_of_shift(const SsProblem *problem, const SsSolution *solution, double shift,
                            double t)
{
    return MIN(shift * fabs(t - problem->t0), shift_limit(problem, solution)) +
           2 * DBL_EPSILON * fabs(t);
}

double ss_longest_shift(const SsProblem *problem, const SsSolution *solution,
                        const SsDeviationRule *rule, double t)
{
    return time_of_shift(problem, solution, rule->most_shift, t);
}

static gboolean is_near_jump(const Comparison *comparison, double t, size_t state)
{
    const SsProblem *problem = comparison->problem;
    const SsSolution *reference = comparison->reference;
    const double shift =
        comparison->sense * ss_longest_shift(problem, comparison->solution, comparison->rule, t);
    const double quick = MIN(JUMP_SHARE * fabs(problem->t1 - problem->t0),
                             shift_limit(problem, comparison->solution));
    const size_t first = ss_solution_locate(reference, t - shift) + 1;
    const size_t last =
        MIN(ss_solution_locate(reference, t + shift) + 1, ss_solution_nodes(reference) - 1);
    for (size_t node = first; node <= last; node++) {
        const double rise = ss_solution_values(reference, node)[state] -
                            ss_solution_values(reference, node - 1)[state];
        if (node > first + MOST_STEPS_IN_SHIFT ||
            fabs(rise) * quick > fabs(ss_solution_step(reference, node)) * comparison->size[state])
            return TRUE;
    }
    return FALSE;
}

gboolean ss_deviation_passes(SsDeviation *deviation, const SsProblem *problem, double t,
                             size_t state)
{
    if ((t - deviation->first_past) * (problem->t1 - problem->t0) > 0)
        return FALSE;
    deviation->first_past = t;
    deviation->state = state;
    return TRUE;
}

/* The same, of the reference from the solution. A flat curve lies within a fast oscillation's
 * range, but not the other way round. 0 where the solution is not known between its nodes. */
static double converse_distance(const Comparison *comparison, double t, size_t *state)
{
    if (comparison->rule->nodes_only || ss_solution_has_gaps(comparison->solution))
        return 0;
    Comparison converse = *comparison;
    converse.reference = comparison->solution;
    converse.y = comparison->here;
    converse.here = comparison->y;
    return distance(&converse, t,
                    ss_longest_shift(converse.problem, comparison->solution, converse.rule, t),
                    state);
}

/* The least e such that a shift of e brings the point within e of the reference, but no less than
 * `least` and no more than the `plain` distance. */
static double shifted_distance(const Comparison *comparison, double t, double plain, double least,
                               size_t *state)
{
    const double most = comparison->rule->most_shift;
    double shifted = plain, shift = MAX(MIN(least, most), LEAST_SHIFT);
    while (shifted > shift && shift <= most) {
        const double time = time_of_shift(comparison->problem, comparison->solution, shift, t);
        shifted = MIN(shifted, MAX(shift, distance(comparison, t, time, state)));
        shift = shift < most ? MIN(SHIFT_STRIDE * shift, most) : INFINITY;
    }
    const double threshold = comparison->rule->threshold;
    if (shifted > threshold || plain <= threshold)
        return shifted;
    const double converse = converse_distance(comparison, t, state);
    return converse > threshold ? converse : shifted;
}

static void compare_at(Comparison *comparison, double t)
{
    const SsProblem *problem = comparison->problem;
    const SsDeviationRule *rule = comparison->rule;
    if (is_left_out(comparison, t) || !ss_solution_at(comparison->solution, t, comparison->y) ||
        !ss_solution_at(comparison->reference, t, comparison->here))
        return;
    SsDeviation *found = &comparison->found;
    size_t state = 0;
    const double plain = distance(comparison, t, 0, &state);
    const gboolean is_in_doubt = (t - found->first_past) * comparison->sense > 0;
    if (plain <= found->largest && (plain <= rule->threshold || is_in_doubt))
        return;
    /* Where the plain distance counts, only the longest shift can change the finding. */
    const gboolean counts_plain = !rule->nodes_only && !is_near_jump(comparison, t, state);
    size_t shifted_state = state;
    const double shifted =
        counts_plain && (plain <= rule->threshold || is_in_doubt)
            ? plain
            : shifted_distance(comparison, t, plain,
                               counts_plain ? rule->most_shift : found->largest, &shifted_state);
    found->largest = MAX(found->largest, counts_plain ? plain : shifted);
    const gboolean differs = shifted > rule->threshold;
    if ((differs || (counts_plain && plain > MAX(rule->threshold, DRIFT_THRESHOLD))) &&
        ss_deviation_passes(found, problem, t, differs ? shifted_state : state))
        found->is_drift = !differs;
}

/* At most so many nodes of a solution, as far as both go, and a point in the step before each. */
static void add_nodes(GArray *times, const Comparison *comparison, const SsSolution *of,
                      size_t most, gboolean between)
{
    const size_t last = MIN(ss_solution_locate(of, comparison->rule->until),
                            ss_solution_locate(of, ss_solution_end(comparison->reference)));
    const size_t nodes = MIN(last + 2, ss_solution_nodes(of));
    for (size_t k = 0; k < MIN(nodes, most); k++) {
        const size_t node = nodes <= most ? k : k * (nodes - 1) / (most - 1);
        const double t = ss_solution_time(of, node);
        g_array_append_vals(times, (double[]){t, t - SS_PROBE_IN_STEP * ss_solution_step(of, node)},
                            1 + !!between);
    }
}

static GArray *choose_times(const Comparison *comparison)
{
    const SsSolution *solution = comparison->solution, *reference = comparison->reference;
    const SsDeviationRule *rule = comparison->rule;
    const size_t most =
        CLAMP(MOST_NUMBERS / ss_solution_dimension(solution), LEAST_POINTS, MOST_POINTS);
    GArray *times = g_array_new(FALSE, FALSE, sizeof(double));
    if (ss_solution_has_gaps(solution) || ss_solution_has_gaps(reference)) {
        g_array_append_vals(times, rule->samples->data, rule->samples->len);
        /* Nodes are exact too, and tell more closely when a doubt begins. */
        const size_t last = ss_solution_nodes(reference) - 1;
        if (!ss_solution_has_gaps(reference))
            add_nodes(times, comparison, solution, most, FALSE);
        if (!rule->nodes_only && !ss_solution_has_gaps(solution) &&
            ss_solution_number(reference, last) == last)
            add_nodes(times, comparison, reference, rule->samples->len + LEAST_POINTS, FALSE);
        return times;
    }
    /* A first look sets the mark that most of the other points then fall short of at once. */
    if (ss_solution_nodes(solution) > most)
        add_nodes(times, comparison, solution, 4 * (size_t)LEAST_POINTS, FALSE);
    add_nodes(times, comparison, solution, most, !rule->nodes_only);
    if (rule->nodes_only)
        return times;
    /* The reference's steps crowd where the run may have stepped over something. */
    add_nodes(times, comparison, reference,
              MIN(most, ss_solution_nodes(solution) + 4 * (size_t)LEAST_POINTS), FALSE);
    return g_array_append_vals(times, comparison->problem->at, (guint)comparison->problem->n_at);
}

typedef struct {
    const Comparison *blank;
    const GArray *times;
    size_t count;
    SsDeviation found[SHARES];
} Shares;

static void compare_share(size_t index, gpointer data)
{
    Shares *shares = data;
    Comparison comparison = *shares->blank;
    const size_t n = ss_solution_dimension(comparison.solution);
    g_autofree double *numbers = g_new(double, 4 * n);
    comparison.y = numbers;
    comparison.here = numbers + n;
    comparison.before = numbers + 2 * n;
    comparison.after = numbers + 3 * n;
    for (size_t k = 0; k < shares->times->len && !ss_problem_is_cancelled(comparison.problem); k++)
        if (k / POINTS_IN_TURN % shares->count == index)
            compare_at(&comparison, g_array_index(shares->times, double, k));
    shares->found[index] = comparison.found;
}

void ss_deviation_sizes(const SsProblem *problem, const SsSolution *solution,
                        const SsDeviationRule *rule, double *sizes)
{
    const size_t last =
        MIN(ss_solution_locate(solution, rule->until) + 1, ss_solution_nodes(solution) - 1);
    const size_t n = ss_solution_dimension(solution);
    if (rule->sizes) {
        memcpy(sizes, rule->sizes, n * sizeof *sizes);
        return;
    }
    g_autofree double *excused = g_new(double, 2 * n);
    double *swings = excused + n;
    ss_scales_excused_errors(problem, solution, excused);
    ss_scales_measure(problem, solution, last, sizes, swings);
    for (size_t i = 0; i < n; i++) {
        if (problem->scales_atol && !rule->nodes_only)
            sizes[i] = fmin(sizes[i],
                            MOST_SWINGS * swings[i] + SS_LEAST_SWING * sizes[i] / rule->threshold);
        sizes[i] += EXCUSED_TOLERANCES * excused[i] / rule->threshold + DBL_MIN;
    }
}

/* A step shorter than the shift may lie within a jump, which three nodes cannot show. */
GArray *ss_choose_samples(const SsProblem *problem, const SsSolution *solution,
                          const SsDeviationRule *rule)
{
    const size_t most =
        CLAMP(MOST_SAMPLED_NUMBERS / ss_solution_dimension(solution), LEAST_SAMPLES, MOST_SAMPLES);
    const size_t steps = ss_solution_nodes(solution) - 1, count = MIN(steps, most);
    GArray *samples = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t k = 0; k < count; k++) {
        for (size_t node = (k + 1) * steps / count; node > k * steps / count; node--) {
            const double h = ss_solution_step(solution, node);
            const double t =
                ss_solution_time(solution, node) - (rule->nodes_only ? 0 : SS_PROBE_IN_STEP * h);
            if (!ss_solution_is_gap(solution, node) &&
                fabs(h) > ss_longest_shift(problem, solution, rule, t)) {
                g_array_append_val(samples, t);
                break;
            }
        }
    }
    const size_t asked = rule->nodes_only ? 0 : MIN(problem->n_at, most);
    for (size_t k = 1; k <= asked; k++)
        g_array_append_val(samples, problem->at[k * problem->n_at / asked - 1]);
    g_array_append_val(samples, (double){ss_solution_end(solution)});
    gsl_sort((double *)(gpointer)samples->data, 1, samples->len);
    return samples;
}

void ss_ask_for_samples(SsProblem *problem, const SsSolution *solution, const SsDeviationRule *rule)
{
    const size_t count = 3 * (size_t)rule->samples->len;
    g_autofree double *times = g_new(double, count);
    for (size_t k = 0; k < count; k++) {
        const double t = g_array_index(rule->samples, double, k / 3);
        times[k] = t + ((double)(k % 3) - 1) * ss_longest_shift(problem, solution, rule, t);
    }
    ss_problem_set_times(problem, times, count);
}

SsDeviation ss_deviation(const SsProblem *problem, const SsSolution *solution,
                         const SsSolution *reference, const SsDeviationRule *rule)
{
    g_autofree double *sizes = g_new(double, ss_solution_dimension(solution));
    ss_deviation_sizes(problem, reference, rule, sizes);
    const Comparison blank = {
        .problem = problem,
        .solution = solution,
        .reference = reference,
        .rule = rule,
        .sense = ss_solution_end(solution) < problem->t0 ? -1 : 1,
        .size = sizes,
        .found = SS_NO_DEVIATION,
    };
    g_autoptr(GArray) times = choose_times(&blank);
    Shares shares = {
        .blank = &blank, .times = times, .count = times->len > MANY_POINTS ? SHARES : 1};
    ss_parallel_for(shares.count, compare_share, &shares);
    SsDeviation found = SS_NO_DEVIATION;
    for (const SsDeviation *part = shares.found; part < shares.found + shares.count; part++) {
        found.largest = MAX(found.largest, part->largest);
        if (!isnan(part->first_past) &&
            ss_deviation_passes(&found, problem, part->first_past, part->state))
            found.is_drift = part->is_drift;
    }
    return found;
}

gboolean ss_keeps_company(double t, const double *y, gpointer company)
{
    SsCompany *self = company;
    const GArray *samples = self->rule->samples;
    const gboolean is_backwards = ss_solution_end(self->other) < ss_solution_time(self->other, 0);
    const guint before = self->passed;
    while (self->passed < samples->len &&
           (is_backwards ? t <= g_array_index(samples, double, samples->len - 1 - self->passed)
                         : t >= g_array_index(samples, double, self->passed)))
        self->passed++;
    if (self->passed == before)
        return TRUE;
    const size_t node = ss_solution_locate(self->other, t);
    if (node + 1 >= ss_solution_nodes(self->other) || ss_solution_is_gap(self->other, node + 1))
        return TRUE;
    const SsPiece piece = ss_solution_piece(self->other, node);
    const double theta =
        (t - ss_solution_time(self->other, node)) / ss_solution_step(self->other, node + 1);
    if (fabs(theta - 0.5) > 0.5 - BESIDE_NODE)
        return TRUE;
    gboolean is_apart = FALSE;
    for (size_t i = 0; i < piece.n && !is_apart; i++)
        is_apart = fabs(y[i] - ss_piece_value(&piece, theta, i)) > PARTED * self->rule->sizes[i];
    self->apart = is_apart ? self->apart + 1 : 0;
    return self->apart < PARTED_SAMPLES;
}

SsDeviation ss_tail_deviation(const SsProblem *problem, const SsSolution *solution,
                              const SsSolution *reference, const SsDeviationRule *rule)
{
    const size_t n = ss_solution_dimension(solution);
    g_autofree double *y = g_new(double, 3 * n);
    double *truth = y + n, *sizes = truth + n;
    g_autofree gboolean *is_right = g_new0(gboolean, n);
    ss_deviation_sizes(problem, reference, rule, sizes);
    SsDeviation found = SS_NO_DEVIATION;
    size_t wrong = n;
    for (guint k = 0, count = rule->samples->len; k < count && wrong > 0; k++) {
        const double t =
            g_array_index(rule->samples, double, problem->t1 < problem->t0 ? k : count - 1 - k);
        if (fabs(t - problem->t0) > fabs(rule->until - problem->t0) ||
            !ss_solution_at(solution, t, y) || !ss_solution_at(reference, t, truth))
            continue;
        for (size_t i = 0; i < n; i++) {
            const double size = MAX(fabs(y[i]), fabs(truth[i]));
            const double atol = MAX(ss_solution_atol(solution, i, problem->atol),
                                    ss_solution_atol(reference, i, 0));
            if (is_right[i])
                continue;
            is_right[i] = size > TAIL_SHARE * sizes[i] || size < TAIL_TOLERANCES * atol ||
                          fabs(y[i] - truth[i]) < TAIL_THRESHOLD * size;
            wrong -= (size_t)is_right[i];
            if (!is_right[i] && 2 * fabs(t - problem->t0) <= fabs(rule->until - problem->t0))
                ss_deviation_passes(&found, problem, t, i);
        }
    }
    return found;
}
