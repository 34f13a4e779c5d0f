/* The terms of the outer expansion z = Σ z_k(t), where z_k carries the factor ε^k. With F_k and G_k
 * the terms of f and g along it, they obey
 *
 *     x_k' = F_k,        G_k = E ε y_{k−1}'.
 *
 * As it stands that is of high index. So the derivatives y_k^(j) = (ε d/ds)^j y_k with j + k ≤
 * order are unknowns too, each fixed by the j-th derivative of equation k. Every such block of
 * equations is linear in its unknowns, with the matrix g_y, and no formula for the root is needed.
 */
#pragma once

#include "methods/slow-fast/split-ode.h"

#define SS_TERMS (SS_MAX_EXPANSION_ORDER + 1)

typedef enum {
    SS_OUTER_SERIES,  /* Vasil'eva: x is expanded like y */
    SS_OUTER_MANIFOLD /* MacMillan: x is not, and x' = f(x, Σ y_k, t, ε) */
} SsOuterKind;

/* Immutable. Lives as long as the model's system. */
typedef struct {
    SsSystem *system; /* NULL if too large; its first n unknowns are x_0 and y_0 */
    guint order;
    guint slow[SS_TERMS];           /* the first unknown of x_k, for k ≥ 1 in a series */
    guint fast[SS_TERMS][SS_TERMS]; /* [k][j]: that of y_k^(j), for j + k ≥ 1 */
    guint *shown;                   /* n: the unknowns that hold the sums */
    /* For a series: z_k^(j) as n outputs at ss_outer_jet(k, j); the time is the slow one. */
    SsTape *jets;
} SsOuterTerms;

const SsOuterTerms *ss_outer_terms(const SsSplitOde *ode, SsOuterKind kind, guint order);

/* The place of z_k^(j) among all with j + k ≤ order: by j + k, and then by k. */
size_t ss_outer_jet(guint k, guint j);

/* The system from (t, z), where z is on the root, with all higher terms 0 so far. Moves the current
 * point of `ode` there. */
SsProblem *ss_outer_terms_start(const SsOuterTerms *terms, SsSplitOde *ode, double t,
                                const double *z);

/* Solves for the initial y_k^(j) with j + k = weight, and updates the sums. Go by rising weight
 * from 1, having set the initial x_weight. FALSE if the result is not finite. */
gboolean ss_outer_terms_settle(const SsOuterTerms *terms, SsSplitOde *ode, guint weight,
                               SsProblem *derived);
