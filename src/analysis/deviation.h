/* How far one solution lies from a better one, relative to the size of each variable.
 *
 * At a fast jump, a tiny error in time is a huge one in value. So a point counts as within e of the
 * reference if it is so in value after a shift of at most e times the time gone by. */
#pragma once

#include "solve/problem.h"

typedef struct {
    double threshold;  /* of the deviation, to report where it is first passed */
    double most_shift; /* relative to the time gone by */
    double until;
    gboolean nodes_only;
} SsDeviationRule;

typedef struct {
    double largest;
    double first_past; /* nan if the threshold holds */
    size_t state;      /* that passes it there */
} SsDeviation;

/* Leaves out the stretches that `solution` marks as invalid. */
SsDeviation ss_deviation(const SsProblem *problem, const SsSolution *solution,
                         const SsSolution *reference, const SsDeviationRule *rule);
