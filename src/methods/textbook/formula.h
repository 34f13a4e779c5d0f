/* The coefficients of a linear multistep method of k steps, with α_k = 1:
 *
 *     Σ_j α_j y_{n+j} = h Σ_j β_j f_{n+j},        ρ(ζ) = Σ_j α_j ζ^j,        σ(ζ) = Σ_j β_j ζ^j. */
#pragma once

#include "solve/method.h"

#define SS_FORMULA_MAX_STEPS SS_MAX_ZETA_DEGREE

typedef struct {
    guint steps;
    double alpha[SS_FORMULA_MAX_STEPS + 1];
    double beta[SS_FORMULA_MAX_STEPS + 1];
    /* If set, f_{n+k} is taken at the value of the explicit formula with the same α and these β. */
    gboolean is_predicted;
    double predictor[SS_FORMULA_MAX_STEPS + 1];
} SsFormula;

SsFormula ss_formula_bdf(guint order);
SsFormula ss_formula_adams_bashforth(guint order);
SsFormula ss_formula_adams_moulton(guint order);
SsFormula ss_formula_adams_pece(guint order);

/* The degree of precision; 0 if the formula is not consistent. */
guint ss_formula_order(const SsFormula *formula);

/* C such that each step of a convergent formula adds C h^(p+1) y^(p+1) to the global error. */
double ss_formula_error_constant(const SsFormula *formula);

/* Whether no root of ρ lies outside the unit circle, and those on it are simple. */
gboolean ss_formula_is_zero_stable(const SsFormula *formula);

/* Dahlquist's theorem: consistent and zero-stable. */
gboolean ss_formula_converges(const SsFormula *formula);

void ss_formula_characteristic(const SsFormula *formula, SsCharacteristic *out);
