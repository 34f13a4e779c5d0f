/* Where a solution changes far faster than it does on the whole. */
#pragma once

#include "solve/problem.h"

typedef struct {
    double from, to; /* in the order of the run */
    double steepest;
    size_t state; /* that changes most there */
} SsFoundLayer;

/* SsFoundLayer, in the order of the run; at least one unless nothing changes. */
GArray *ss_find_layers(const SsProblem *problem, const SsSolution *solution);
