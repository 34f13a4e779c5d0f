/* The matrix of Newton's method for the stages of an implicit step,
 *
 *     W ⊗ M − h diag(J_1, …, J_s),        W = A⁻¹,
 *
 * in three forms. None is dense if the model is large and sparse. */
#pragma once

#include "methods/textbook/tableau.h"

/* The stage equations' coefficients. */
typedef struct {
    guint count;
    double c[SS_TABLEAU_MAX_STAGES];
    double w[SS_TABLEAU_MAX_STAGES][SS_TABLEAU_MAX_STAGES];
} SsStages;

/* The first member of each form's own struct. Vectors and Jacobians lie stage after stage. */
typedef struct SsStageMatrix SsStageMatrix;
struct SsStageMatrix {
    gboolean (*factor)(SsStageMatrix *matrix, double h, const double *jacobians);
    gboolean (*solve)(SsStageMatrix *matrix, double *r); /* overwrites r */
    void (*free)(SsStageMatrix *matrix);
};

/* One Jacobian for all stages. In the eigenbasis of W the system falls apart into one of size n
 * for each real eigenvalue and each complex pair. */
SsStageMatrix *ss_stage_matrix_new_decoupled(SsOde *ode, const SsStages *stages);

/* Each stage has its own Jacobian: one sparse system of size s·n. NULL if that is too large. */
SsStageMatrix *ss_stage_matrix_new_coupled(SsOde *ode, const SsStages *stages);
