/* The generating polynomials 1 + β₁z + … + βₙzⁿ of the modified Taylor method. */
#pragma once

#include "methods/exponential/derivatives.h"

typedef enum {
    SS_FAMILY_AUTO,      /* the imaginary one where it exists and suits the model */
    SS_FAMILY_REAL,      /* the report's class A: negative eigenvalues */
    SS_FAMILY_IMAGINARY, /* its classes B and C */
    SS_FAMILY_STRONG,    /* negative eigenvalues, with |P| well below 1 */
} SsPolynomialFamily;

typedef struct {
    guint degree, order;
    double beta[SS_MAX_DERIVATIVE + 1];
    double bound;       /* β(n): the step is stable while τσ stays below it */
    gboolean imaginary; /* the bound holds on the imaginary axis, not the real one */
} SsPolynomial;

/* Fails with SS_ERROR_INPUT if there is no such polynomial. */
gboolean ss_polynomial_find(guint degree, guint order, SsPolynomialFamily family,
                            SsPolynomial *polynomial, GError **error);

/* From β₁ … βₙ; it finds the order and the bound. */
gboolean ss_polynomial_from(const double *beta, size_t degree, SsPolynomial *polynomial,
                            GError **error);

/* How far |P| stays within 1 along the ray that makes this angle with the positive real axis. */
double ss_polynomial_reach(const SsPolynomial *polynomial, double angle);
