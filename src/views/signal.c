#include "views/signal.h"

/* Shorter solutions are digested faster than it would pay to remember. */
#define LONG_SOLUTION 5000

/* Holding the source keeps its address, which is in the key, from being used again. */
typedef struct {
    SsSolution *source, *digest;
} Digest;

static void free_digest(gpointer data)
{
    Digest *digest = data;
    ss_solution_unref(digest->source);
    ss_solution_unref(digest->digest);
    g_free(digest);
}

static gboolean is_lasting(const SsSignal *signal)
{
    const SsResults *results = signal->results;
    if (!results || ss_solution_nodes(signal->solution) < LONG_SOLUTION ||
        ss_solution_outcome(signal->solution) == SS_RUNNING)
        return FALSE;
    /* Orbits come and go while the results' memory stays. */
    for (size_t i = 0; i < results->n_orbits; i++)
        if (results->orbits[i] == signal->solution)
            return FALSE;
    return TRUE;
}

SsSolution *ss_signal_digest(const SsSignal *signal, const char *name, SsSignalDigest make)
{
    if (!is_lasting(signal))
        return make(signal);
    g_autofree char *key = g_strdup_printf("%s %p %d %zu", name, (gconstpointer)signal->solution,
                                           signal->state, signal->column);
    const Digest *known = ss_results_recall(signal->results, key);
    if (!known) {
        const Digest made = {ss_solution_ref(signal->solution), make(signal)};
        known =
            ss_results_remember(signal->results, key, g_memdup2(&made, sizeof made), free_digest);
    }
    return ss_solution_ref(known->digest);
}

/* Only to find extremes in; where the formula is undefined, the value before stands in. */
static SsSolution *tabulate(const SsSignal *signal)
{
    SsSolution *table = ss_solution_new(1);
    double value = 0;
    for (size_t node = 0; node < ss_solution_nodes(signal->solution); node++) {
        const double here = ss_signal_node(signal, node);
        value = isfinite(here) ? here : value;
        ss_solution_append(table, (double)node, &value, NULL, 0, SS_BOUND_UNKNOWN);
    }
    return table;
}

SsSignal ss_signal_of_state(const SsResults *results, const SsSolution *solution, size_t state)
{
    return (SsSignal){.solution = solution, .state = (int)state, .results = results};
}

SsSignal ss_signal_of_column(const SsResults *results, const SsSolution *solution, size_t column)
{
    const SsColumn *wanted = &results->model->columns[column];
    if (wanted->state != SS_NOT_FOUND)
        return ss_signal_of_state(results, solution, (size_t)wanted->state);

    g_autoptr(SsTape) tape = ss_tape_new(results->model->system->graph, &wanted->value, 1);
    SsSignal signal = {
        .solution = solution,
        .state = SS_NOT_FOUND,
        .results = results,
        .column = column,
        .formula = ss_evaluator_new(tape, results->problem->parameters),
        .y = g_new(double, ss_solution_dimension(solution)),
    };
    signal.at_nodes = ss_signal_digest(&signal, "nodes", tabulate);
    return signal;
}

void ss_signal_clear(SsSignal *signal)
{
    g_clear_pointer(&signal->formula, ss_evaluator_free);
    g_clear_pointer(&signal->y, g_free);
    g_clear_pointer(&signal->at_nodes, ss_solution_unref);
}

static double evaluate(const SsSignal *signal, double t, const double *y)
{
    double value;
    return ss_evaluator_run(signal->formula, t, y, &value) ? value : NAN;
}

double ss_signal_node(const SsSignal *signal, size_t node)
{
    const double *y = ss_solution_values(signal->solution, node);
    return signal->formula ? evaluate(signal, ss_solution_time(signal->solution, node), y)
                           : y[signal->state];
}

double ss_signal_within(const SsSignal *signal, size_t node, double theta)
{
    const SsSolution *solution = signal->solution;
    if (!signal->formula)
        return ss_solution_within(solution, node, theta, (size_t)signal->state);
    const double from = ss_solution_time(solution, node);
    const double t = from + theta * (ss_solution_time(solution, node + 1) - from);
    return ss_solution_at(solution, t, signal->y) ? evaluate(signal, t, signal->y) : NAN;
}

double ss_signal_at(const SsSignal *signal, double t)
{
    const SsSolution *solution = signal->solution;
    const double start = ss_solution_time(solution, 0), end = ss_solution_end(solution);
    if (!(t >= fmin(start, end) && t <= fmax(start, end)))
        return NAN;
    const size_t node = ss_solution_locate(solution, t);
    const double from = ss_solution_time(solution, node);
    if (t == from || node + 1 == ss_solution_nodes(solution))
        return ss_signal_node(signal, node);
    return ss_signal_within(signal, node,
                            (t - from) / (ss_solution_time(solution, node + 1) - from));
}

void ss_signal_extremes(const SsSignal *signal, size_t first, size_t last, size_t *lowest,
                        size_t *highest)
{
    if (signal->formula)
        ss_solution_extremes(signal->at_nodes, 0, first, last, lowest, highest);
    else
        ss_solution_extremes(signal->solution, (size_t)signal->state, first, last, lowest, highest);
}

void ss_signal_range(const SsSignal *signal, double *low, double *high)
{
    size_t lowest, highest;
    ss_signal_extremes(signal, 0, ss_solution_nodes(signal->solution) - 1, &lowest, &highest);
    *low = ss_signal_node(signal, lowest);
    *high = ss_signal_node(signal, highest);
}
