/* The steppers that `auto` chooses among. */
#pragma once

#include "methods/production/explicit-pair.h"

SsStepper *ss_radau_new(SsOde *ode, int order); /* 5, 9, 13, or 0 to vary it */
SsStepper *ss_fixed_radau_new(SsOde *ode, const SsProblem *problem, int order);
gboolean ss_radau_characteristic(guint stages, SsCharacteristic *out);

SsExplicitPair *ss_dormand_prince_new(SsOde *ode);
SsExplicitPair *ss_dop853_new(SsOde *ode);

SsStepper *ss_rock4_new(SsOde *ode);

/* Its evaluations in a step of size h; infinite if it cannot take one so long. */
double ss_rock4_step_stages(const SsOde *ode, double radius, double h);

/* At least the spectral radius here; infinite where the equations have no value. `perron` holds n
 * numbers, at first 0, in which each call leaves a better start for the next. */
double ss_radius_bound(SsOde *ode, double t, const double *y, double *perron);

/* One round of that, on the ode's present Jacobian, for a regular diagonal mass matrix. `v` holds n
 * positive numbers, and `product` is room for as many. */
double ss_radius_sweep(const SsOde *ode, double *v, double *product);

/* For adaptive runs with a regular mass matrix. */
SsStepper *ss_race_new(SsOde *ode);

/* The size that brings an error of `error` tolerances, of order h^power, safely below 1. */
double ss_step_factor(double error, double power);

/* What Newton's iteration may leave near y, in tolerances: `wanted`, unless rounding forbids. */
double ss_newton_tolerance(const SsOde *ode, const double *y, double wanted);

/* Beside a point where the slope of f is infinite, as that of √y is at 0, the Jacobian makes every
 * correction and error estimate tiny. This tells from h times the defect that the variable should
 * have left. A stiff variable's defect can be as large, so it is for a step with no past. */
gboolean ss_is_stuck_at_zero(const SsOde *ode, size_t state, double value, double defect);
