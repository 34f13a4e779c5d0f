/* The parts of Finden's interpolation in the small parameter that its picture needs too. */
#pragma once

#include "methods/slow-fast/layer.h"

#define SS_FINDEN_MAX_NODES 12

typedef struct {
    size_t count;
    double mu[SS_FINDEN_MAX_NODES];
} SsFindenNodes;

/* The first time at which a result is wanted: the first output time past the start, else the end of
 * the first sixteenth of the span. */
double ss_finden_first_time(const SsProblem *problem);

/* The model's own equations with another value of the small parameter, up to the same slow time as
 * `until`. Time t of the problem is ss_finden_clock() · t there. */
SsProblem *ss_finden_auxiliary(const SsProblem *problem, double mu, double until);
double ss_finden_clock(const SsProblem *problem, double mu);

/* Adds the work of its trial runs to `result`. `reduced` is the solution for μ = 0. */
SsFindenNodes ss_finden_choose_nodes(const SsSplitOde *ode, const SsLayer *layer,
                                     const SsSolution *reduced, SsSolution *result);

/* Aitken's scheme. Rows 0 … count of `values` hold n numbers each, for the nodes 0, mu[0], …; row k
 * becomes the value at `at` of the polynomial through the first k + 1 of them. */
void ss_aitken(const double *mu, size_t count, double at, size_t n, double *values);
