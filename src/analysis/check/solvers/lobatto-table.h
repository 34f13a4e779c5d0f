/* The coefficients of Lobatto IIIC with seven stages, in lanes: Hairer and Wanner, Solving Ordinary
 * Differential Equations II, section IV.5. Z_j is stage j less the value at the start. */
#pragma once

#include "methods/production/decoupling.h"

#define SS_LOBATTO_STAGES 7

typedef struct {
    SsStageLanes c;
    SsStageLanes slope[SS_LOBATTO_STAGES]; /* the columns of A⁻¹ */
    /* The dense output integrates the polynomial through the stages' slopes. Its terms are
     * Σ to_dense[j] Z_j, and the lane after them has its rise. */
    SsStageLanes to_dense[SS_LOBATTO_STAGES];
    SsDecoupling decoupled;
} SsLobattoTable;

const SsLobattoTable *ss_lobatto_table(void);
