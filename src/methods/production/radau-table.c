#include "methods/production/radau-table.h"

#include "solve/dense.h"

#include <gsl/gsl_poly.h>
#include <math.h>

#define MOST SS_RADAU_MAX_STAGES

/* The roots of P_s − P_{s−1} on [0, 1], after the node 0. */
static void find_nodes(size_t s, long double *c)
{
    c[0] = 0;
    for (size_t j = 1; j <= s; j++) {
        long double x = cosl(2 * G_PI * (long double)(s - j) / (long double)(2 * s - 1));
        for (int iteration = 0; iteration < 30 && j < s; iteration++) {
            long double p = x, before = 1;
            for (size_t k = 2; k <= s; k++) {
                const long double next = ((2.0L * k - 1) * x * p - (k - 1.0L) * before) / k;
                before = p;
                p = next;
            }
            x -= (p - before) * (1 + x) / (s * (p + before));
        }
        c[j] = (1 + x) / 2;
    }
}

/* Lagrange's polynomial of node j, and its derivative. */
static double basis(size_t s, const long double *c, size_t j, long double x, double *slope)
{
    long double value = 1, derivative = 0;
    for (size_t k = 0; k <= s; k++) {
        if (k == j)
            continue;
        derivative = (derivative * (x - c[k]) + value) / (c[j] - c[k]);
        value *= (x - c[k]) / (c[j] - c[k]);
    }
    *slope = (double)derivative;
    return (double)value;
}

/* The probe moves with the stages. */
static void decouple(SsRadauTable *table)
{
    const size_t s = table->stages;
    SsDecoupling *modes = &table->decoupled;
    ss_decouple_stages(s, table->slope, modes);
    for (size_t k = 0; k <= s / 2; k++) {
        for (size_t j = 0; j < s; j++) {
            const double share = SS_STAGE(table->probe, j);
            SS_STAGE(modes->outward_re[k], s) += share * SS_STAGE(modes->outward_re[k], j);
            SS_STAGE(modes->outward_im[k], s) += share * SS_STAGE(modes->outward_im[k], j);
        }
    }
}

/* Of T_k(2θ − 1) in Σ terms[m] θ^m, by the discrete orthogonality at the roots of T_count. */
static double chebyshev_coefficient(const double *terms, size_t count, size_t k)
{
    double sum = 0;
    for (size_t root = 0; root < count; root++) {
        const double angle = G_PI * ((double)root + 0.5) / (double)count;
        sum += gsl_poly_eval(terms, (int)count, (1 + cos(angle)) / 2) * cos((double)k * angle);
    }
    return (k == 0 ? 1 : 2) * sum / (double)count;
}

static void fill(SsRadauTable *table, size_t s)
{
    long double c[MOST + 2];
    find_nodes(s, c);
    /* Between the middle stages, where interpolation errs most. */
    const long double probe = (c[s / 2] + c[s / 2 + 1]) / 2;
    double thetas[MOST];
    table->stages = s;
    for (size_t i = 0; i <= s; i++)
        SS_STAGE(table->c, i) = (double)(i < s ? c[i + 1] : probe);
    for (size_t i = 0; i < s; i++)
        thetas[i] = (double)c[i + 1];
    for (size_t j = 0; j < s; j++) {
        for (size_t i = 0; i <= s; i++) {
            double slope;
            SS_STAGE(table->probe, j) = basis(s, c, j + 1, i < s ? c[i + 1] : probe, &slope);
            SS_STAGE(table->slope[j], i) = slope;
        }
        double unit[MOST] = {0}, terms[MOST];
        unit[j] = 1;
        ss_dense_through(1, (const double[]){0}, &unit[s - 1], thetas, unit, (guint)s - 1, terms);
        for (size_t k = 0; k + 1 < s; k++)
            SS_STAGE(table->to_dense[j], k) = terms[k];
        SS_STAGE(table->modes[j], 0) = unit[s - 1];
        for (size_t k = 0; k + 1 < s; k++)
            SS_STAGE(table->modes[j], k + 1) = chebyshev_coefficient(terms, s - 1, k);
    }
    decouple(table);
}

const SsRadauTable *ss_radau_table(size_t stages)
{
    static SsRadauTable tables[3];
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        for (size_t k = 0; k < G_N_ELEMENTS(tables); k++)
            fill(&tables[k], 2 * k + 3);
        g_once_init_leave(&ready, 1);
    }
    return &tables[(stages - 3) / 2];
}
