/* Dense output from values within a step, for formulas that are not polynomials in the step. */
#pragma once

#include "solve/stepper.h"

/* Sets the step's dense output to pass through `count` samples, taken at the fractions `theta`
 * strictly within it. They lie `stride` numbers apart. */
void ss_dense_from_samples(SsStep *step, size_t n, guint count, const double *theta,
                           const double *samples, size_t stride);

/* miss = the dense output at θ, less `sample`. `miss` may be `sample`. */
void ss_dense_miss(const SsStep *step, size_t n, double theta, const double *sample, double *miss);
