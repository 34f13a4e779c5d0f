/* Solves experiments in the background, and streams the results to the main loop. */
#pragma once

#include "experiment/results.h"

typedef struct SsRunner SsRunner;
typedef void (*SsResultsFunc)(const SsResults *results, gpointer data);

SsRunner *ss_runner_new(SsResultsFunc deliver, gpointer data);
void ss_runner_free(SsRunner *runner);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsRunner, ss_runner_free)

/* Copies the experiment. The newest request wins. */
void ss_runner_request(SsRunner *runner, const SsExperiment *experiment);

/* Ends the runs where they are; their curves so far are still delivered. */
void ss_runner_stop(SsRunner *runner);

gboolean ss_runner_is_busy(const SsRunner *runner);
