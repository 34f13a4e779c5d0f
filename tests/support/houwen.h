/* For the tests that repeat van der Houwen's experiments. */
#pragma once

#include "support/models.h"

SsProblem *load_with_tolerance(const char *model, double atol, double rtol);

/* u − ln t at a node, and its greatest size up to a node. */
double error_from_logarithm(const SsSolution *solution, size_t node);
double worst_error_from_logarithm(const SsSolution *solution, size_t last);
