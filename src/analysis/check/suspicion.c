/* A shaken reference shows any growth that it follows. These are the quick tests for growth that it
 * may not: of variables at rest, which are not shaken; of modes that an implicit step has damped;
 * and of the difference between twins, which matters before it shows in the values. */
#include "analysis/check/check.h"
#include "analysis/check/solvers/solvers.h"
#include "solve/passes/growth.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>

/* Variables are twins if they agree this closely, up to sign, at so many times. */
#define TWIN_AGREEMENT 1e-9
#define TWIN_SAMPLES 8

/* Of the difference between twins, over the shaking. Without growth it gathers far less. */
#define TWIN_GROWTH 1e4

/* The Jacobian is sampled about every fourth step, as far as the work allows: so much, and this
 * share of what a step takes for each entry. */
#define STEPS_PER_SAMPLE 4
#define LEAST_SAMPLES 8
#define MOST_SAMPLES 400
#define SPARE_WORK 1e6
#define WORK_PER_ENTRY 10

#define RESOLVED 1 /* the |hλ| up to which an implicit step of low order follows a mode */
#define SUSPICIOUS_GAIN (SS_NOTABLE_GAIN / 2.)

typedef struct {
    const SsSolution *reference;
    SsOde *ode;
    gboolean may_damp, is_factored; /* what the reference's method does */
    double resolution;
    gboolean *unmoved, *held;
    size_t n_unmoved;
    double gain;
} Search;

gboolean ss_has_moved(const SsSolution *solution, size_t state, double t)
{
    const size_t last = MIN(ss_solution_locate(solution, t) + 1, ss_solution_nodes(solution) - 1);
    if (ss_solution_values(solution, last)[state] != ss_solution_values(solution, 0)[state])
        return TRUE;
    size_t lowest, highest;
    ss_solution_extremes(solution, state, 0, last, &lowest, &highest);
    return ss_solution_values(solution, lowest)[state] !=
           ss_solution_values(solution, highest)[state];
}

size_t *ss_find_twins(const SsSolution *solution)
{
    const size_t n = ss_solution_dimension(solution), steps = ss_solution_nodes(solution) - 1;
    g_autofree double *prints = g_new0(double, n);
    for (size_t k = 0; k <= TWIN_SAMPLES; k++) {
        const double *y = ss_solution_values(solution, k * steps / TWIN_SAMPLES);
        for (size_t i = 0; i < n; i++)
            prints[i] += sqrt((double)k + 1) * fabs(y[i]);
    }
    g_autofree size_t *order = g_new(size_t, n);
    gsl_sort_index(order, prints, 1, n);
    size_t *first = g_new(size_t, n);
    const double *start = ss_solution_values(solution, 0);
    for (size_t k = 0; k < n; k++) {
        const size_t i = order[k], j = order[k > 0 ? k - 1 : 0];
        const gboolean same = k > 0 && fabs(start[i]) == fabs(start[j]) &&
                              prints[i] - prints[j] < TWIN_AGREEMENT * prints[i];
        first[i] = same ? first[j] : i;
    }
    return first;
}

char *ss_describe_twins(const SsExamination *exam, size_t one, size_t other)
{
    const char *const *names = exam->problem->system->equations.names;
    return g_strdup_printf(_("The result is accurate but unstable: %s and %s stay alike only "
                             "because they start exactly so."),
                           names[MIN(one, other)], names[MAX(one, other)]);
}

char *ss_describe_parted_twins(const SsExamination *exam)
{
    const SsSolution *reference = exam->reference;
    const size_t steps = ss_solution_nodes(reference) - 1, samples = MIN(steps, MOST_SAMPLES / 8);
    g_autofree size_t *first = ss_find_twins(exam->solution);
    for (size_t i = 0; i < ss_solution_dimension(reference); i++) {
        double size = 0, apart = 0;
        for (size_t k = 0; k <= samples && first[i] != i; k++) {
            const double *y = ss_solution_values(reference, k * steps / samples);
            size = MAX(size, fabs(y[i]));
            apart = MAX(apart, fabs(fabs(y[i]) - fabs(y[first[i]])));
        }
        if (apart > TWIN_GROWTH * exam->posed->shake * size +
                        TWIN_GROWTH * ss_solution_atol(reference, i, exam->posed->atol))
            return ss_describe_twins(exam, first[i], i);
    }
    return NULL;
}

/* The entry of M⁻¹J in this row and column. */
static double rate_between(const SsOde *ode, int row, int column)
{
    int low = ode->pattern.column_start[column], high = ode->pattern.column_start[column + 1];
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(ode->pattern.row[middle] <= row ? &low : &high) = middle;
    }
    return ode->pattern.row[low] == row ? ode->jacobian[low] / ode->mass_diagonal[row] : 0;
}

/* Whether a step of h surely follows every mode that grows. Gershgorin's theorem bounds Re λ, and
 * Bendixson's Im λ. A run that factored nothing is explicit, and has itself resolved Im λ. */
static gboolean is_surely_resolved(const Search *search, double h)
{
    const SsOde *ode = search->ode;
    if (!ode->mass_is_diagonal || ode->mass_is_singular)
        return FALSE;
    g_autofree double *real = g_new0(double, 2 * ode->n);
    double *imaginary = real + ode->n;
    for (int j = 0; j < (int)ode->n; j++) {
        for (int k = ode->pattern.column_start[j]; k < ode->pattern.column_start[j + 1]; k++) {
            const int i = ode->pattern.row[k];
            const double rate = ode->jacobian[k] / ode->mass_diagonal[i];
            real[i] += i == j ? h * rate : fabs(h * rate);
            if (i == j || !search->is_factored || rate == 0)
                continue;
            const double mirrored = rate_between(ode, j, i), skew = fabs(h * (rate - mirrored)) / 2;
            imaginary[i] += skew;
            imaginary[j] += mirrored == 0 ? skew : 0;
        }
    }
    double most_real = -INFINITY, most_imaginary = 0;
    for (size_t i = 0; i < ode->n; i++) {
        most_real = MAX(most_real, real[i]);
        most_imaginary = MAX(most_imaginary, imaginary[i]);
    }
    return most_real <= 0 || MAX(most_real, most_imaginary) <= search->resolution;
}

/* The node stands for this length of time. Returns the work that it took. */
static double sample(Search *search, size_t node, double length)
{
    const SsSolution *reference = search->reference;
    SsOde *ode = search->ode;
    const double t = ss_solution_time(reference, node), slowest = 1 / fabs(ode->span);
    for (size_t i = 0; i < ode->n && search->n_unmoved > 0; i++) {
        if (search->unmoved[i] && ss_has_moved(reference, i, t)) {
            search->unmoved[i] = FALSE;
            search->n_unmoved--;
        }
    }
    if ((!search->may_damp && search->n_unmoved == 0) ||
        !ss_ode_linearize(ode, t, ss_solution_values(reference, node)))
        return 0;
    double work = 10 * WORK_PER_ENTRY * (double)ode->pattern.n_entries;
    if (search->n_unmoved > 0) {
        for (size_t i = 0; i < ode->n; i++)
            search->held[i] = !search->unmoved[i];
        const SsAbscissa growth = ss_growth(ode, search->held, slowest, slowest, NULL);
        search->gain += length * fmax(growth.rate, 0);
        work += growth.work;
    }
    const double h = ss_solution_mean_step(reference, node);
    if (search->may_damp && h != 0 && !is_surely_resolved(search, h)) {
        const SsAbscissa growth = ss_growth(ode, NULL, slowest, search->resolution / fabs(h), NULL);
        search->gain += growth.modulus * fabs(h) > search->resolution ? length * growth.rate : 0;
        work += growth.work;
    }
    return work;
}

/* From 0 to 1, by steps and by time alike: a transient has many steps, and a rest has few. */
static double place_of(const SsSolution *solution, size_t node)
{
    const size_t last = ss_solution_nodes(solution) - 1;
    const double start = ss_solution_time(solution, 0);
    return ((double)node / (double)last +
            (ss_solution_time(solution, node) - start) / (ss_solution_end(solution) - start)) /
           2;
}

static gboolean has_unseen_growth(Search *search, const SsProblem *problem)
{
    const SsSolution *reference = search->reference;
    const size_t last = ss_solution_nodes(reference) - 1;
    const double steps = (double)ss_solution_number(reference, last);
    const double finest = fmax(STEPS_PER_SAMPLE / steps, 1. / MOST_SAMPLES);
    const double allowed =
        SPARE_WORK + WORK_PER_ENTRY * (double)search->ode->pattern.n_entries * steps;
    double due = finest;
    for (size_t before = 0, node = 1; node <= last && search->gain < SUSPICIOUS_GAIN; node++) {
        const double place = place_of(reference, node);
        if (place < due && node < last)
            continue;
        const double length =
            fabs(ss_solution_time(reference, node) - ss_solution_time(reference, before));
        const double work = sample(search, (before + node + 1) / 2, length);
        if ((!search->may_damp && search->n_unmoved == 0) || ss_problem_is_cancelled(problem))
            break;
        due = place + fmax(finest, fmin(work / allowed, 1. / LEAST_SAMPLES));
        before = node;
    }
    return search->gain >= SUSPICIOUS_GAIN;
}

gboolean ss_may_hide_growth(const SsExamination *exam)
{
    /* With delays, the Jacobian does not tell growth. */
    if (exam->problem->model && exam->problem->model->has_delays)
        return FALSE;
    /* What has grown from near the reference's own atol is as rough there as in the run. */
    if (ss_solution_fact(exam->reference, SS_DAMPED_GROWTH) ||
        (!exam->posed->scales_atol && ss_name_underflow(exam->posed, exam->reference, 0)))
        return TRUE;
    g_autoptr(SsOde) ode = ss_ode_new(exam->problem);
    if (!ode)
        return FALSE;
    g_autofree gboolean *flags = g_new(gboolean, 2 * ode->n);
    for (size_t i = 0; i < ode->n; i++)
        flags[i] = TRUE;
    const gboolean is_factored = ss_solution_work(exam->reference).factorizations > 0;
    Search search = {.reference = exam->reference,
                     .ode = ode,
                     .may_damp = is_factored || exam->reference_method == &ss_reference_bdf_krylov,
                     .is_factored = is_factored,
                     .resolution = exam->reference_method == &ss_reference_lobatto
                                       ? SS_LOBATTO_RESOLUTION
                                       : RESOLVED,
                     .unmoved = flags,
                     .held = flags + ode->n,
                     .n_unmoved = ode->n};
    /* Twins also part by what a stiff coupling makes of the shaking. */
    g_autofree char *parted = ss_describe_parted_twins(exam);
    return (parted && ss_greatest_gain(exam) > SUSPICIOUS_GAIN) ||
           has_unseen_growth(&search, exam->problem);
}
