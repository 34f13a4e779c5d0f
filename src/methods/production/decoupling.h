/* Splits the Newton system of a fully implicit Runge-Kutta step into one shifted system for each
 * real eigenvalue of A⁻¹ and each conjugate pair. Stage j is in lane j. */
#pragma once

#include "expr/tape.h"
#include "numeric/shifted-systems.h"

#define SS_MOST_LANE_STAGES 7

typedef SsLanes SsStageLanes[SS_MAX_GROUPS];

#define SS_STAGE(stages, j) ((stages)[(j) / SS_LANES][(j) % SS_LANES])

/* A⁻¹ = T Λ T⁻¹, with the real eigenvalue first and then one of each pair. */
typedef struct {
    SsComplexLanes lambda;
    SsComplexLanes inward[SS_MOST_LANE_STAGES];              /* the columns of T⁻¹ */
    SsStageLanes outward_re[SS_LANES], outward_im[SS_LANES]; /* Z = Σ re[k] Re w_k + im[k] Im w_k */
} SsDecoupling;

/* From the s columns of A⁻¹, for an odd s. `out` must be all 0. */
void ss_decouple_stages(size_t s, const SsStageLanes *columns, SsDecoupling *out);
