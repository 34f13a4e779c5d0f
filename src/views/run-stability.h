/* A run's stability region at one of its steps. */
#pragma once

#include "analysis/stability-region.h"
#include "views/view.h"

/* The signed size of the step that covers t, or of the nearest one. */
double ss_step_at(const SsSolution *solution, double t);

/* FALSE if the run's method has no region. */
gboolean ss_run_region(const SsResults *results, const SsRun *run, double t,
                       SsStabilityRegion *region);
