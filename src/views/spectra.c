#include "views/spectra.h"

#include "numeric/eigen.h"

#define MOST_TIMES 1400
#define FEWEST_TIMES 32
/* In units of n³, which is about what all eigenvalues cost. */
#define BUDGET 1.5e7

static size_t affordable_times(size_t n)
{
    double cost = pow((double)MIN(n, SS_DENSE_EIGEN_LIMIT), 3);
    return (size_t)CLAMP(BUDGET / cost, FEWEST_TIMES, MOST_TIMES);
}

static int by_time(gconstpointer a, gconstpointer b)
{
    double s = ((const SsTimedSpectrum *)a)->t, t = ((const SsTimedSpectrum *)b)->t;
    return (s > t) - (s < t);
}

static void clear_entry(gpointer entry)
{
    ss_spectrum_free(((SsTimedSpectrum *)entry)->spectrum);
}

static void unref_spectra(gpointer spectra)
{
    g_array_unref(spectra);
}

static void add_time(GArray *spectra, const SsSolution *solution, double t)
{
    double start = ss_solution_time(solution, 0), end = ss_solution_end(solution);
    SsTimedSpectrum entry = {CLAMP(t, fmin(start, end), fmax(start, end)), NULL};
    g_array_append_val(spectra, entry);
}

static GArray *choose_times(const SsSolution *solution, const SsTimeWindow *window, size_t count)
{
    GArray *spectra = g_array_new(FALSE, FALSE, sizeof(SsTimedSpectrum));
    g_array_set_clear_func(spectra, clear_entry);
    size_t first, last, half = count / 2;
    ss_time_window_nodes(window, solution, &first, &last);
    size_t steps = MAX(MIN(last - first, half), 1);
    for (size_t k = 0; k <= steps; k++)
        add_time(spectra, solution, ss_solution_time(solution, first + (last - first) * k / steps));
    for (size_t k = 0; k <= half && !ss_solution_is_discrete(solution); k++)
        add_time(spectra, solution,
                 ss_time_window_time(window, window->shown.to * (double)k / (double)half));
    g_array_sort(spectra, by_time);
    return spectra;
}

static SsSpectrum *copy_spectrum(const SsSpectrum *spectrum)
{
    SsSpectrum *copy = g_memdup2(spectrum, sizeof *spectrum);
    copy->values = g_memdup2(spectrum->values, spectrum->count * sizeof *spectrum->values);
    return copy;
}

/* A linear model keeps its Jacobian, and then one spectrum serves for all times. */
static gboolean fill(GArray *spectra, const SsViewRequest *request, const SsSolution *solution)
{
    g_autoptr(SsOde) ode = ss_ode_new(request->results->problem);
    if (!ode)
        return TRUE;
    size_t bytes = ode->pattern.n_entries * sizeof(double);
    g_autofree double *y = g_new(double, ode->n);
    g_autofree double *known = g_malloc(bytes);
    const SsSpectrum *last = NULL;
    for (guint k = 0; k < spectra->len; k++) {
        SsTimedSpectrum *entry = &g_array_index(spectra, SsTimedSpectrum, k);
        if (g_cancellable_is_cancelled(request->cancellable))
            return FALSE;
        if (!ss_solution_at(solution, entry->t, y) || !ss_ode_linearize(ode, entry->t, y))
            continue;
        last = entry->spectrum = last && memcmp(known, ode->jacobian, bytes) == 0
                                     ? copy_spectrum(last)
                                     : ss_spectrum_new(ode, entry->t, y);
        memcpy(known, ode->jacobian, bytes);
    }
    return TRUE;
}

GArray *ss_spectra_along(const SsViewRequest *request, const SsTimeWindow *window)
{
    const SsResults *results = request->results;
    const SsSolution *solution = ss_results_lead(results)->solution;
    gboolean whole = window->shown.low <= window->low && window->shown.high >= window->high;
    gboolean keeps = whole && results->stage != SS_RESULTS_SOLVING;
    g_autofree char *key = g_strdup_printf("spectra %d", window->shown.scale);
    const GArray *kept = keeps ? ss_results_recall(results, key) : NULL;
    if (kept)
        return g_array_ref((GArray *)kept);

    g_autoptr(GArray) spectra =
        choose_times(solution, window, affordable_times(ss_solution_dimension(solution)));
    if (!fill(spectra, request, solution))
        return NULL;
    if (keeps)
        ss_results_remember(results, key, g_array_ref(spectra), unref_spectra);
    return g_steal_pointer(&spectra);
}
