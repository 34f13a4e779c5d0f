/* Single numbers that describe the late part of a run, for sweeps. */
#pragma once

#include "solve/problem.h"

typedef struct {
    double final;
    double low, high; /* over the second half of the run */
    double period;    /* nan unless the column repeats itself by the end */
} SsSummary;

/* Of a column of the problem's model. All is nan unless the run was solved. */
SsSummary ss_summarize(const SsProblem *problem, const SsSolution *solution, size_t column);
