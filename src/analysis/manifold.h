/* The critical manifold g = 0 of a slow-fast model, within a box of the state space. */
#pragma once

#include "solve/problem.h"

#define SS_MANIFOLD_MAX_FAST 16

typedef struct {
    double t;
    const double *center;     /* the values of the variables that are held */
    const double *low, *high; /* for every state */
} SsStateBox;

typedef enum {
    SS_SHEET_GAP, /* between two curves, or where there is no root */
    SS_SHEET_ATTRACTING,
    SS_SHEET_REPELLING,
    SS_SHEET_NEUTRAL, /* the fast variables circle it */
} SsSheet;

typedef struct {
    size_t n;
    GArray *points;        /* n doubles each */
    GArray *corrected;     /* the same with the term of order ε; nan where that is not small */
    GArray *sheets;        /* SsSheet, for each point */
    GArray *folds, *hopfs; /* guint: indices of points */
} SsManifold;

/* The curves along which one slow variable and the fast ones vary. `starts` holds further states
 * from which to look for roots. NULL if the model has no such form. */
SsManifold *ss_manifold_curves(const SsProblem *problem, const SsStateBox *box, size_t slow,
                               const double *starts, size_t n_starts);

/* For a model with one fast variable: side × side points, row by row, of the surface over three
 * states, one of them the fast one. */
SsManifold *ss_manifold_surface(const SsProblem *problem, const SsStateBox *box,
                                const size_t *states, size_t side);

void ss_manifold_free(SsManifold *manifold);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsManifold, ss_manifold_free)
