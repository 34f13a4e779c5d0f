/* Where along a solution small perturbations grow most. */
#pragma once

#include "solve/problem.h"

typedef struct {
    double from, gain; /* the gain is ∫ max Re λ dt */
} SsStretch;

/* One mode can hide another's deep decay from that integral, as between two waves of an epidemic.
 * A perturbation that starts before the decay is lost in it, so there are three kinds. */
typedef enum {
    SS_STRETCH_OVERALL,
    SS_STRETCH_UNBROKEN, /* with growth throughout */
    SS_STRETCH_SUNKEN,   /* likewise, of the variables below the absolute tolerance */
    SS_N_STRETCHES
} SsStretchKind;

/* The greatest of each kind. A system too large for all its eigenvalues shows no gain. */
void ss_find_growth(const SsProblem *problem, const SsSolution *along,
                    SsStretch best[SS_N_STRETCHES]);

/* A variable smaller than `small` at t, without which the others as small would not grow as fast;
 * or SS_NOT_FOUND. */
int ss_find_seed(const SsProblem *problem, const SsSolution *solution, double t, double small);

/* By the end of the step that holds t. */
gboolean ss_has_moved(const SsSolution *solution, size_t state, double t);
