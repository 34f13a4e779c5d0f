/* The matrices σ_k M − J for up to four shifts, of which the first is real: the linear algebra of
 * a fully implicit Runge-Kutta step. Small systems take one shift in each lane, so that four cost
 * no more than one. */
#pragma once

#include "expr/lanes.h"
#include "numeric/pencil.h"

typedef struct {
    SsLanes re, im;
} SsComplexLanes;

typedef struct SsFan SsFan;

SsFan *ss_fan_new(const SsPattern *pattern);
void ss_fan_free(SsFan *fan);

/* Lanes past `count` must repeat a shift. FALSE if a matrix is singular. */
gboolean ss_fan_factor(SsFan *fan, size_t count, const SsComplexLanes *shifts, const double *m,
                       const double *j);
void ss_fan_solve(SsFan *fan, SsComplexLanes *r);

/* With the first shift alone. */
void ss_fan_solve_first(SsFan *fan, double *r);
int ss_fan_sign(const SsFan *fan); /* as ss_pencil_sign() */
