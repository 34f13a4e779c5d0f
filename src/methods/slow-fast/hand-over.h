/* The start of a method that holds only outside the initial layer: the full equations are
 * integrated through the layer, and the method takes over from there. */
#pragma once

#include "methods/slow-fast/split-ode.h"

#include <glib/gi18n-lib.h>

#define SS_HAND_OVER_OPTION                                                                        \
    {                                                                                              \
        .key = "hand-over", .type = SS_OPTION_REAL, .label = N_("Hand-over time"),                 \
        .help = N_("When the method takes over from the full equations. By default, once the "     \
                   "initial layer is far smaller than the method's own error."),                   \
    }

typedef struct {
    double t;
    double *z;    /* the solution of the full equations */
    double *root; /* the same x with the root of g = 0 that attracts y */
} SsHandOver;

void ss_hand_over_clear(SsHandOver *hand_over);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SsHandOver, ss_hand_over_clear)

/* For SsMethod.applies: ss_split_applies(), and the time asked for does not precede the start. */
gboolean ss_hand_over_applies(const SsProblem *problem, const SsOptions *options, GError **error);

/* Solves up to the hand-over of a method whose error is O(ε^small_order), into `result`. FALSE if
 * there is nothing more to do: `result` has failed, or the span ends within the layer. */
gboolean ss_hand_over(SsSplitOde *ode, const SsOptions *options, guint small_order,
                      SsSolution *result, SsHandOver *hand_over);
