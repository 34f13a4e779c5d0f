/* The constraints that a singular mass matrix hides in M y' = f.
 *
 * Each row r of M that depends on others has weights w with wᵀM = 0, so wᵀf = 0 constrains y.
 * The matrix K has wᵀJ in those rows and M in the rest. It is regular just if the index is 1. */
#pragma once

#include "numeric/pencil.h"

typedef struct SsConstraints SsConstraints;

/* NULL if M is regular. */
SsConstraints *ss_constraints_find(const SsPattern *pattern, const double *mass);
void ss_constraints_free(SsConstraints *constraints);

/* out[r] = scale · wᵀv in the dependent rows; the other rows of `out` stay. */
void ss_constraints_combine(const SsConstraints *constraints, double scale, const double *v,
                            double *out);

gboolean ss_constraints_factor(SsConstraints *constraints, const double *jacobian);
void ss_constraints_solve(SsConstraints *constraints, double *r);
