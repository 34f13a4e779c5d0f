/* One quantity of a solution as a function of time: a state, or an aux computed from the states.
 * One thread uses a signal at a time. */
#pragma once

#include "experiment/results.h"

typedef struct {
    const SsSolution *solution;
    int state; /* SS_NOT_FOUND for an aux */

    /* Private. */
    const SsResults *results;
    size_t column;
    SsEvaluator *formula;
    double *y;
    SsSolution *at_nodes;
} SsSignal;

/* Both borrow `results` and `solution`, which has at least one node. A column is one of the model
 * of `results`. For a state, `results` may be NULL; it only remembers work on long solutions. */
SsSignal ss_signal_of_column(const SsResults *results, const SsSolution *solution, size_t column);
SsSignal ss_signal_of_state(const SsResults *results, const SsSolution *solution, size_t state);
void ss_signal_clear(SsSignal *signal);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SsSignal, ss_signal_clear)

double ss_signal_node(const SsSignal *signal, size_t node);
double ss_signal_within(const SsSignal *signal, size_t node, double theta);
double ss_signal_at(const SsSignal *signal, double t); /* nan outside the part that was solved */

/* The nodes among first … last with the least and the greatest value, in logarithmic time. */
void ss_signal_extremes(const SsSignal *signal, size_t first, size_t last, size_t *lowest,
                        size_t *highest);

/* The least and the greatest value at any node. */
void ss_signal_range(const SsSignal *signal, double *low, double *high);

/* What `make` returns, made only once for a long, finished solution. The caller unrefs it. */
typedef SsSolution *(*SsSignalDigest)(const SsSignal *signal);
SsSolution *ss_signal_digest(const SsSignal *signal, const char *name, SsSignalDigest make);
