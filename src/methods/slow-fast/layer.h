/* The boundary layer at one point: with x and t held, y follows the layer equation
 *
 *     E dy/dτ = g(x, y, t)
 *
 * to the root of g = 0 in whose domain of influence it starts (Tikhonov's theorem; Finden, Some
 * numerical procedures…, section II.1). Newton's method alone may find another root. */
#pragma once

#include "methods/slow-fast/split-ode.h"

typedef enum {
    SS_LAYER_SETTLED,
    SS_LAYER_NO_ROOT,
    SS_LAYER_REPELLING,      /* the roots that were found do not attract */
    SS_LAYER_SINGULAR,       /* g_y is singular at the root */
    SS_LAYER_OUTSIDE_DOMAIN, /* an attracting root exists, but the layer does not reach it */
    SS_LAYER_UNDEFINED,      /* g is not finite at the start, or the constraints cannot be met */
    SS_LAYER_CANCELLED,
} SsLayerOutcome;

typedef struct {
    SsLayerOutcome outcome;
    char *failure;    /* which assumption fails and where; NULL if settled or cancelled */
    SsSolution *path; /* over the model's states, against τ, until it is close to the root */

    /* If it settled. τ and `width` are negative when time runs backwards. */
    double *root; /* z = (x, φ(x, t)), to rounding error */
    double rate;  /* κ > 0: the layer dies like exp(−κ|τ|) */
    double width; /* in the model's time, until 1% is left; 0 if the start is on the root */
} SsLayer;

/* The layer from (t, z). Moves the current point of `ode`. */
SsLayer *ss_layer_new(SsSplitOde *ode, double t, const double *z);
void ss_layer_free(SsLayer *layer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsLayer, ss_layer_free)

/* Adds the layer's work to `result`. Unless it settled, ends `result` with the reason and returns
 * FALSE. */
gboolean ss_layer_account(const SsLayer *layer, SsSolution *result);

/* The τ by which this layer, and any that terms of higher order in ε add to it, have fallen to the
 * fraction `level` of their size. */
double ss_layer_lifetime(const SsLayer *layer, const SsSplitOde *ode, double level);

/* Marks the initial layer as a stretch in which an outer approximation does not hold. */
void ss_layer_mark_invalid(const SsLayer *layer, const SsSplitOde *ode, SsSolution *result);

/* The layer equation over the model's states, for ss_split_ode_stretch(). Lives as long as the
 * model's system. */
const SsSystem *ss_layer_system(const SsSplitOde *ode);
