/* One step of a Runge–Kutta method with a regular matrix A, by ε-embedding. */
#pragma once

#include "methods/textbook/tableau.h"

typedef struct SsImplicitRk SsImplicitRk;

SsImplicitRk *ss_implicit_rk_new(SsOde *ode, const SsProblem *problem, const SsTableau *tableau);
void ss_implicit_rk_free(SsImplicitRk *rk);

/* Fills y_new. */
SsStepResult ss_implicit_rk_step(SsImplicitRk *rk, SsStep *step);

/* After such a step, fills the dense output with the polynomial through y, the inner stages and
 * y_new. For Radau IIA this is the collocation polynomial. */
void ss_implicit_rk_interpolate(SsImplicitRk *rk, SsStep *step);
