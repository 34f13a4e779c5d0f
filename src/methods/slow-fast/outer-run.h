/* Solving a system whose solution is an expansion about the reduced problem, for as long as such an
 * expansion can hold. */
#pragma once

#include "methods/slow-fast/layer.h"

/* The first n unknowns of `derived` are x and the root of g = 0, and shown[i] is the one that
 * approximates the model's state i.
 *
 * Appends the approximation to `curve`, and the work, remarks and outcome to `result`, which may be
 * the same. It stops short of a fold, where the terms grow without bound, and fails with the
 * reason; it marks the stretches in which the root attracts too weakly; and it warns where f or g
 * is not smooth. */
void ss_outer_run(SsSplitOde *ode, const SsProblem *derived, const guint *shown, SsSolution *curve,
                  SsSolution *result);

/* For a derived system that is NULL: fails with SS_ERROR_NOT_APPLICABLE. */
gboolean ss_check_derived(const SsSystem *system, GError **error);

/* The n_fast unknowns from `first` on have equations g_y u + (known) = 0, with the g_y of the
 * current point. Solves them in derived->initial. FALSE if the result is not finite. */
gboolean ss_settle_block(SsSplitOde *ode, SsProblem *derived, guint first);

/* Fails `result` because the terms at t are not finite. */
void ss_fail_not_smooth(const SsSplitOde *ode, double t, SsSolution *result);
