/* Measured orders of convergence. */
#pragma once

#include "support/models.h"

/* A nonlinear, time-dependent model with two states, and its exact solution. */
extern const char smooth_model[];
double smooth_solution(size_t state, double t);

typedef double (*ExactFunc)(size_t state, double t);

/* The largest error of any state at the fraction θ of each step; θ = 1 gives the nodes. */
double largest_error(const SsSolution *solution, ExactFunc exact, double theta);

/* The order shown by the finest two fixed steps, h and h/2, whose errors stand clear of rounding.
 * The span is cut into `first_steps`, which need not be whole, and then ever more finely. */
double measure_order(const SsProblem *problem, const char *method, ExactFunc exact,
                     double first_steps, double theta);
