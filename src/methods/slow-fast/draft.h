/* A system being derived from a split, with differential and algebraic equations.
 *
 * Its first n unknowns are the model's states, and more can be added in blocks. Its parameters are
 * laid out as split.h says. */
#pragma once

#include "methods/slow-fast/split.h"

typedef struct {
    const SsSplit *split;
    SsGraph *graph; /* a copy of the split's, to build formulas in */
    GArray *rhs, *mass;
    GPtrArray *names;
} SsDraft;

SsDraft *ss_draft_new(const SsSplit *split);

/* Adds one unknown for each of the given states of the model, named after it with `suffix`.
 * Returns the index of the first. */
guint ss_draft_add(SsDraft *draft, const guint *states, size_t count, const char *suffix);

/* Each unknown gets one equation: u' = rate, or 0 = residual. */
void ss_draft_set_rate(SsDraft *draft, guint unknown, SsExpr rate);
void ss_draft_set_constraint(SsDraft *draft, guint unknown, SsExpr residual);

/* E u' = rhs, with the E of fast variable j. */
void ss_draft_set_fast(SsDraft *draft, guint unknown, size_t j, SsExpr rhs);

typedef enum {
    SS_DRAFT_SLOW_TIME,     /* formulas and rates are in s; the system will run in the model's t */
    SS_DRAFT_STRETCHED_TIME /* they are in τ, and so is the system */
} SsDraftTime;

/* Frees the draft. The system has `extra` parameters after the usual ones. NULL if the formulas
 * have outgrown the graph. */
SsSystem *ss_draft_finish(SsDraft *draft, SsDraftTime time, size_t extra);

/* The `destroy` of ss_system_derived(), for a system or NULL. */
void ss_draft_release(gpointer system);
