/* Coefficients that make a formula exact for y' = λy, as functions of q = hλ. None cancels near 0.
 */
#pragma once

#include "methods/sources.h"
#include "numeric/complex.h"

/* 1 + q + β₂q² + β₃q³ = e^q, and for the slope 1 + β₂′q + β₃′q² = e^q; each at q and at its
 * conjugate, or twice at a real q. */
typedef struct {
    double beta2, beta3;
    double slope2, slope3;
} SsTaylorFit;

SsTaylorFit ss_fit_taylor(double complex q);

/* The formula x⁺ − x = h (new1 x′⁺ + old1 x′) + h² (new2 x″⁺ + old2 x″). */
typedef struct {
    double new1, old1, new2, old2;
} SsFittedFormula;

SsFittedFormula ss_formula_f1(double a);
SsFittedFormula ss_formula_f2(double a, double b); /* F3 has b = 1/3, and F4 also a = 0 */

/* The a of F1 whose worst error on the negative real axis is least. */
#define SS_MINIMAX_A 0.122086

double ss_fit_a1(double q);
double ss_fit_a3(double q);

/* q and r are both real, or conjugates. They may be equal. */
void ss_fit_a2_b2(double complex q, double complex r, double *a, double *b);
