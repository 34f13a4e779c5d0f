/* The implicit Runge-Kutta families, computed from their nodes by Butcher's simplifying
 * assumptions (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5). */
#include "methods/textbook/tableau.h"

#include <gsl/gsl_integration.h>
#include <math.h>

#define MOST SS_TABLEAU_MAX_STAGES

guint ss_tableau_family_order(SsTableauFamily family, guint stages)
{
    return 2 * stages - (family == SS_FAMILY_GAUSS ? 0 : family == SS_FAMILY_LOBATTO_IIIC ? 2 : 1);
}

/* Between any fixed ends, the nodes are those of Gauss-Jacobi quadrature. */
static void find_nodes(SsTableauFamily family, guint s, double *c)
{
    const guint left = family == SS_FAMILY_RADAU_IA || family == SS_FAMILY_LOBATTO_IIIC;
    const guint right = family == SS_FAMILY_RADAU_IIA || family == SS_FAMILY_LOBATTO_IIIC;
    c[0] = 0;
    if (right)
        c[s - 1] = 1;
    if (s == left + right)
        return;
    gsl_integration_fixed_workspace *rule = gsl_integration_fixed_alloc(
        gsl_integration_fixed_jacobi, s - left - right, 0, 1, right, left);
    for (guint j = left; j + right < s; j++)
        c[j] = gsl_integration_fixed_nodes(rule)[j - left];
    gsl_integration_fixed_free(rule);
}

static double lagrange(const double *c, guint count, guint j, double x)
{
    double value = 1;
    for (guint k = 0; k < count; k++)
        value *= k == j ? 1 : (x - c[k]) / (c[j] - c[k]);
    return value;
}

static double integral(const gsl_integration_glfixed_table *rule, const double *c, guint count,
                       guint j, double from, double to)
{
    double sum = 0, x, weight;
    for (size_t k = 0; k < rule->n; k++) {
        gsl_integration_glfixed_point(from, to, k, &x, &weight, rule);
        sum += weight * lagrange(c, count, j, x);
    }
    return sum;
}

SsTableau ss_tableau_of_family(SsTableauFamily family, guint stages)
{
    SsTableau t = {.stages = stages, .order = ss_tableau_family_order(family, stages)};
    const guint s = stages;
    find_nodes(family, s, t.c);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(MOST / 2 + 1);
    for (guint j = 0; j < s; j++)
        t.b[j] = integral(rule, t.c, s, j, 0, 1);
    for (guint i = 0; i < s; i++) {
        for (guint j = 0; j < s; j++) {
            if (family == SS_FAMILY_RADAU_IA) /* D(s) */
                t.a[i][j] = t.b[j] / t.b[i] * integral(rule, t.c, s, i, t.c[j], 1);
            else if (family != SS_FAMILY_LOBATTO_IIIC) /* C(s) */
                t.a[i][j] = integral(rule, t.c, s, j, 0, t.c[i]);
            else if (j == 0)
                t.a[i][j] = t.b[0];
            else /* C(s − 1), given the first column */
                t.a[i][j] = integral(rule, t.c + 1, s - 1, j - 1, 0, t.c[i]) -
                            t.b[0] * lagrange(t.c + 1, s - 1, j - 1, 0);
        }
    }
    gsl_integration_glfixed_table_free(rule);
    return t;
}

/* The coefficients of det(I − zB) for B = A − shift · 1 bᵀ, by Faddeev and LeVerrier. */
static void determinant(const SsTableau *t, double shift, double *coefficients)
{
    const guint s = t->stages;
    double m[MOST][MOST] = {{0}};
    coefficients[0] = 1;
    for (guint k = 1; k <= s; k++) {
        double next[MOST][MOST] = {{0}}, trace = 0;
        for (guint i = 0; i < s; i++)
            for (guint j = 0; j < s; j++)
                for (guint l = 0; l < s; l++)
                    next[i][j] += (t->a[i][l] - shift * t->b[l]) *
                                  (m[l][j] + (l == j ? coefficients[k - 1] : 0));
        for (guint i = 0; i < s; i++) {
            trace += next[i][i];
            for (guint j = 0; j < s; j++)
                m[i][j] = next[i][j];
        }
        /* What should vanish must do so exactly, since it decides R(∞). */
        coefficients[k] = fabs(trace) < 1e-14 ? 0 : -trace / k;
    }
}

void ss_tableau_characteristic(const SsTableau *tableau, SsCharacteristic *out)
{
    determinant(tableau, 1, out->c[0]);
    determinant(tableau, 0, out->c[1]);
    for (guint k = 0; k <= tableau->stages; k++)
        out->c[0][k] = -out->c[0][k];
}
