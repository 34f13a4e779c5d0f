/* Miranker, Numerical Methods for Stiff Equations and Singular Perturbation Problems, section 1.2.
 */
#include "methods/textbook/formula.h"

#include "numeric/complex-roots.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

/* Adds weight · ∇^j to coefficients whose newest is at `newest`. */
static void add_difference(double *coefficients, guint newest, guint j, double weight)
{
    for (guint i = 0; i <= j; i++)
        coefficients[newest - i] += (i % 2 ? -weight : weight) * gsl_sf_choose(j, i);
}

/* Σ_{j=1…k} ∇^j y_{n+k} / j = h f_{n+k}. */
SsFormula ss_formula_bdf(guint order)
{
    SsFormula formula = {.steps = order};
    for (guint j = 1; j <= order; j++)
        add_difference(formula.alpha, order, j, 1.0 / j);
    double leading = formula.alpha[order];
    for (guint j = 0; j <= order; j++)
        formula.alpha[j] /= leading;
    formula.beta[order] = 1 / leading;
    return formula;
}

/* ∇y_{n+k} = h Σ_{j<p} γ_j ∇^j f, at the newest f. Here γ_0 = 1, and Σ_{i≤j} γ_i / (j + 1 − i) is 1
 * for the explicit formulas and 0 for the implicit ones. */
static SsFormula adams(guint order, guint steps, gboolean implicit)
{
    SsFormula formula = {.steps = steps};
    add_difference(formula.alpha, steps, 1, 1);
    double gamma[SS_FORMULA_MAX_STEPS + 1];
    for (guint j = 0; j < order; j++) {
        gamma[j] = j == 0 || !implicit;
        for (guint i = 0; i < j; i++)
            gamma[j] -= gamma[i] / (j + 1 - i);
        add_difference(formula.beta, implicit ? steps : steps - 1, j, gamma[j]);
    }
    return formula;
}

SsFormula ss_formula_adams_bashforth(guint order)
{
    return adams(order, order, FALSE);
}

SsFormula ss_formula_adams_moulton(guint order)
{
    return adams(order, MAX(order - 1, 1), TRUE);
}

SsFormula ss_formula_adams_pece(guint order)
{
    SsFormula formula = adams(order, order, TRUE), predictor = adams(order, order, FALSE);
    formula.is_predicted = TRUE;
    memcpy(formula.predictor, predictor.beta, sizeof formula.predictor);
    return formula;
}

/* What the formula leaves of y = t^ν with h = 1; 0 if that is only rounding error. Time is counted
 * from the middle, where the terms are least. */
static double defect(const SsFormula *formula, guint nu)
{
    double sum = 0, size = 0;
    for (guint j = 0; j <= formula->steps; j++) {
        double t = j - formula->steps / 2.0;
        double value = formula->alpha[j] * pow(t, nu);
        double slope = nu > 0 ? formula->beta[j] * nu * pow(t, nu - 1) : 0;
        sum += value - slope;
        size += fabs(value) + fabs(slope);
    }
    return fabs(sum) <= 1e-10 * size ? 0 : sum;
}

guint ss_formula_order(const SsFormula *formula)
{
    guint nu = 0;
    while (nu <= 2 * formula->steps && defect(formula, nu) == 0)
        nu++;
    return MAX(nu, 1) - 1;
}

double ss_formula_error_constant(const SsFormula *formula)
{
    guint p = ss_formula_order(formula);
    double sigma_at_1 = 0;
    for (guint j = 0; j <= formula->steps; j++)
        sigma_at_1 += formula->beta[j];
    return defect(formula, p + 1) / gsl_sf_fact(p + 1) / sigma_at_1;
}

gboolean ss_formula_is_zero_stable(const SsFormula *formula)
{
    /* Rounding splits a double root into two that are about 10⁻⁸ apart. */
    const double beyond = 1e-9, together = 1e-5;
    double complex rho[SS_FORMULA_MAX_STEPS + 1], roots[SS_FORMULA_MAX_STEPS];
    for (guint j = 0; j <= formula->steps; j++)
        rho[j] = formula->alpha[j];
    ss_complex_roots(rho, formula->steps, FALSE, roots);
    for (guint i = 0; i < formula->steps; i++) {
        if (!(cabs(roots[i]) <= 1 + beyond))
            return FALSE;
        for (guint j = 0; j < i; j++)
            if (cabs(roots[i]) > 1 - together && cabs(roots[i] - roots[j]) < together)
                return FALSE;
    }
    return TRUE;
}

gboolean ss_formula_converges(const SsFormula *formula)
{
    return ss_formula_order(formula) > 0 && ss_formula_is_zero_stable(formula);
}

/* ρ − zσ; a predictor adds z β_k (ρ − zσ*). */
void ss_formula_characteristic(const SsFormula *formula, SsCharacteristic *out)
{
    double corrected = formula->is_predicted ? formula->beta[formula->steps] : 0;
    for (guint j = 0; j <= formula->steps; j++) {
        out->c[j][0] = formula->alpha[j];
        out->c[j][1] = corrected * formula->alpha[j] - formula->beta[j];
        out->c[j][2] = -corrected * formula->predictor[j];
    }
}
