#include "analysis/check/solvers/lobatto-table.h"

#include <math.h>

#define S SS_LOBATTO_STAGES

/* The ends, and the extremes of Legendre's P₆, on [0, 1]. */
static void find_nodes(long double c[S])
{
    const long double inner = sqrtl((5 - 2 * sqrtl(5.0L / 3)) / 11);
    const long double outer = sqrtl((5 + 2 * sqrtl(5.0L / 3)) / 11);
    const long double x[S] = {-1, -outer, -inner, 0, inner, outer, 1};
    for (size_t j = 0; j < S; j++)
        c[j] = (1 + x[j]) / 2;
}

/* Lagrange's polynomial of node j, by rising powers. */
static void find_basis(const long double c[S], size_t j, long double powers[S])
{
    for (size_t p = 0; p < S; p++)
        powers[p] = p == 0;
    for (size_t k = 0; k < S; k++)
        for (size_t p = S; k != j && p-- > 0;)
            powers[p] = ((p > 0 ? powers[p - 1] : 0) - c[k] * powers[p]) / (c[j] - c[k]);
}

/* A⁻¹ differentiates the polynomial through the stages. The first slope also carries the jump to
 * the first stage, over the quadrature's weight there, 1/(s(s − 1)). */
static long double inverse_entry(const long double c[S], const long double basis[S], size_t i,
                                 size_t j)
{
    long double slope = 0;
    for (size_t p = S - 1; p > 0; p--)
        slope = slope * c[i] + (long double)p * basis[p];
    return slope + (i == 0 && j == 0 ? S * (S - 1) : 0);
}

static void fill(SsLobattoTable *table)
{
    long double c[S], bases[S][S];
    find_nodes(c);
    for (size_t j = 0; j < S; j++)
        find_basis(c, j, bases[j]);
    for (size_t j = 0; j < S; j++) {
        SS_STAGE(table->c, j) = (double)c[j];
        long double slopes[S] = {0}; /* by rising powers, for a unit Z_j */
        for (size_t i = 0; i < S; i++) {
            const long double entry = inverse_entry(c, bases[j], i, j);
            SS_STAGE(table->slope[j], i) = (double)entry;
            for (size_t p = 0; p < S; p++)
                slopes[p] += entry * bases[i][p];
        }
        /* The integral less the chord, divided by θ(1 − θ). */
        long double term = 0;
        for (size_t p = S - 1; p > 0; p--) {
            term -= slopes[p] / (long double)(p + 1);
            SS_STAGE(table->to_dense[j], p - 1) = (double)term;
        }
    }
    SS_STAGE(table->to_dense[S - 1], S - 1) = 1;
    ss_decouple_stages(S, table->slope, &table->decoupled);
}

const SsLobattoTable *ss_lobatto_table(void)
{
    static SsLobattoTable table;
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        fill(&table);
        g_once_init_leave(&ready, 1);
    }
    return &table;
}
