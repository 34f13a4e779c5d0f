/* The outer solution of a boundary value problem: what its solution tends to as ε → 0. */
#pragma once

#include "solve/problem.h"

/* Each layer has shrunk to a jump, and those at the ends are left out. `near`, which may be NULL,
 * is a solution of the problem. NULL if the model has no small parameter or the limit is not found.
 */
SsSolution *ss_outer_limit(const SsProblem *problem, const SsSolution *near);
