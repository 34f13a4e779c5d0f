/* The higher derivatives of the solution through a point, derived from the model's formulas. */
#pragma once

#include "solve/ode.h"

#define SS_MAX_DERIVATIVE 20

typedef struct SsDerivatives SsDerivatives;

/* Fails with SS_ERROR_NOT_APPLICABLE if the formulas grow too large. */
SsDerivatives *ss_derivatives_new(SsOde *ode, guint highest, GError **error);
void ss_derivatives_free(SsDerivatives *self);

/* The terms h^k y^(k) / k! of the Taylor series, for k = 0 … last, n numbers each; NULL if one is
 * not finite. They last until the next call. y must satisfy the constraints, and if there are any
 * the linearization in `ode` is overwritten. */
const double *ss_derivatives_terms(SsDerivatives *self, double t, const double *y, double h,
                                   guint last);
