/* The isolated equilibria of an autonomous model, or the fixed points of a map, within a box. */
#pragma once

#include "analysis/manifold.h"

#define SS_EQUILIBRIA_MAX_STATES 16

typedef enum {
    SS_EQUILIBRIUM_STABLE_NODE,
    SS_EQUILIBRIUM_STABLE_FOCUS,
    SS_EQUILIBRIUM_UNSTABLE_NODE,
    SS_EQUILIBRIUM_UNSTABLE_FOCUS,
    SS_EQUILIBRIUM_SADDLE,
    SS_EQUILIBRIUM_NEUTRAL, /* the linear terms do not decide */
} SsEquilibriumKind;

typedef struct {
    SsEquilibriumKind kind;
    double y[SS_EQUILIBRIA_MAX_STATES];
} SsEquilibrium;

/* SsEquilibrium, found by Newton's method from points spread over the box. */
GArray *ss_equilibria(const SsProblem *problem, const SsStateBox *box);
