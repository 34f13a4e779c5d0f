/* How results are put together. Only the code that computes them sees this. */
#pragma once

#include "experiment/results.h"

/* With no solutions yet. Takes `model` (NULL if faulty), and shares the memo of `same_runs`, which
 * may be NULL. */
SsResults *ss_results_new(const SsExperiment *experiment, SsModel *model, const SsDiagnostic *fault,
                          const SsResults *same_runs);

/* An immutable copy of results that are still being filled in. */
SsResults *ss_results_snapshot(const SsResults *results);

/* Gives `run` the outcome of `source`, keeping its own choice and label. */
void ss_run_adopt(SsRun *run, const SsRun *source);
