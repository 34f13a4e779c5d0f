/* The nodes below some roots, operands first, and each one's place among them: what a pass needs
 * to keep one value per node without an array as long as the whole graph. */
#pragma once

#include "expr/graph.h"

typedef struct {
    SsExpr *nodes; /* ascending */
    size_t count;
    guint64 *members; /* a bit for each node of the graph, up to the highest root */
    guint32 *before;  /* the number of members in earlier words */
    size_t words;
} SsWalk;

SsWalk ss_walk(const SsGraph *graph, const SsExpr *roots, size_t count);
void ss_walk_clear(SsWalk *walk);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SsWalk, ss_walk_clear)

gboolean ss_walk_has(const SsWalk *walk, SsExpr e);

/* The index in `nodes` of a member. */
size_t ss_walk_place(const SsWalk *walk, SsExpr e);

/* An array with values[k] at the place of keys[k], and `otherwise` at all other places. */
SsExpr *ss_walk_spread(const SsWalk *walk, const SsExpr *keys, const SsExpr *values, size_t count,
                       SsExpr otherwise);

/* out[i] = values[the place of nodes[i]]. `out` may be `nodes`. */
void ss_walk_gather(const SsWalk *walk, const SsExpr *values, const SsExpr *nodes, size_t count,
                    SsExpr *out);
