/* Joins an outer and an inner expansion into the composite  outer + inner − common. */
#pragma once

#include "methods/slow-fast/split-ode.h"

typedef struct {
    guint order;
    const SsSolution *outer; /* the sum, over the model's states */
    /* Against τ, with term k of state i at k·n + i. It has become the common part by its end. */
    const SsSolution *inner;
    const double *common; /* a polynomial in τ: n coefficients for each power up to `order` */
} SsMatch;

/* Makes the composite the curve of `result`, with the parts "outer", "inner" and "common". */
void ss_composite_fill(SsSolution *result, const SsSplitOde *ode, const SsMatch *match);
