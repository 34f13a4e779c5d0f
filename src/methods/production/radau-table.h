/* The coefficients of Radau IIA with 3, 5 or 7 stages, laid out in lanes: stage j in lane j, and
 * after the last stage a probe, the point between stages at which the error is estimated. */
#pragma once

#include "methods/production/decoupling.h"

#define SS_RADAU_MAX_STAGES SS_MOST_LANE_STAGES

/* With Z_j = u(c_j) − u(0) for the collocation polynomial u: */
typedef struct {
    size_t stages;
    SsStageLanes c;
    SsStageLanes slope[SS_RADAU_MAX_STAGES]; /* u' = Σ slope[j] Z_j; at the stages this is A⁻¹ */
    SsStageLanes to_dense[SS_RADAU_MAX_STAGES]; /* the dense output's terms = Σ to_dense[j] Z_j */
    SsStageLanes
        modes[SS_RADAU_MAX_STAGES]; /* likewise the rise, then those terms as a_k T_k(2θ − 1) */
    SsStageLanes probe;             /* u − u(0) at the probe = Σ probe_j Z_j */
    SsDecoupling decoupled;
} SsRadauTable;

const SsRadauTable *ss_radau_table(size_t stages);
