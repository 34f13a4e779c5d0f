/* Puts the fast turning back onto a slowly varying amplitude: z(t) = exp(Aτ) v(t). */
#pragma once

#include "methods/oscillatory/standard-form.h"

/* `amplitude` has n states against t; or 2n, for exp(Aτ) v + G exp(Aτ) v₂ with `g` given by rows.
 * Fills `result` with the curve, and with its envelope where the turns are too many for nodes. */
void ss_add_carrier(SsSolution *result, const SsStandardForm *form, const SsSolution *amplitude,
                    const double *g);

/* For a result given by a formula that turns `turns` times: nodes at `times` and, if affordable,
 * enough between them to follow each turn. Returns whether they do. */
gboolean ss_store_turning(SsSolution *result, const SsSolution *slow, double turns, SsDenseFunc at,
                          gconstpointer data);

/* Adds the parts "mean", "lower" and "upper" at the result's nodes. `band` gives the middle, and
 * then the half width. */
void ss_add_band(SsSolution *result, SsDenseFunc band, gconstpointer data);
