/* Keeps the modes of a system's switches during a run, and finds where they change. The searches
 * bisect with interval bounds, so they miss no crossing however narrow. */
#pragma once

#include "model/switches.h"
#include "solve/dense.h"
#include "solve/ode.h"

typedef struct SsWatcher SsWatcher;

/* `ode` is of the held system, if there is one. NULL if there is nothing to watch. */
SsWatcher *ss_watcher_new(const SsSwitches *switches, SsOde *ode, const SsProblem *problem);
void ss_watcher_free(SsWatcher *watcher);

/* Sets every mode to suit this point. */
void ss_watcher_settle(SsWatcher *watcher, double t, const double *y);

/* By mode: as they are, and as they were before the last settling. */
const double *ss_watcher_modes(const SsWatcher *watcher);
const double *ss_watcher_old_modes(const SsWatcher *watcher);

/* Lets the switches follow their operands, where a held branch is undefined. */
void ss_watcher_release(SsWatcher *watcher, gboolean released);

/* How far from t towards `end` the switches of t alone keep their modes. Sets `switches` if one
 * changes at the time returned. */
double ss_watcher_next_time(SsWatcher *watcher, double t, double end, gboolean *switches);

/* The first θ of a step at which a mode has changed, or nan. */
double ss_watcher_crossing(SsWatcher *watcher, const SsPiece *piece, double t, double h);

/* The step, or a part of it that ends on a narrow peak of a term in t alone. */
double ss_watcher_limit_step(SsWatcher *watcher, double t, double h);

/* The θ at which a step should have ended, or nan: on a narrow peak or a steep front that it may
 * not have seen, or short of a pole that it has crossed. */
double ss_watcher_bump(SsWatcher *watcher, const SsPiece *piece, double t, double h);
