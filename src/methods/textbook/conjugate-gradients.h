/* Solves B x = b by conjugate gradients, from a prediction. If B is not symmetric and positive
 * definite, the same recursion runs on the normal equations. */
#pragma once

#include "numeric/pencil.h"

#include <gio/gio.h>

typedef struct SsCg SsCg;

typedef struct {
    guint prediction; /* p > 0 starts from Σ_{j≤p} (I − B)^j b, and 0 from nothing */
    double reduction; /* stop when the residual is so much smaller than b */
    size_t max_steps;
} SsCgPlan;

typedef struct {
    size_t steps;
    gboolean used_normal_equations;
} SsCgRecord;

/* The pattern's arrays and the cancellable, which may be NULL, must outlive it. */
SsCg *ss_cg_new(const SsPattern *pattern, GCancellable *cancellable);
void ss_cg_free(SsCg *cg);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsCg, ss_cg_free)

/* B = aM + bJ. */
void ss_cg_set_matrix(SsCg *cg, double a, const double *m, double b, const double *j);

/* Overwrites b with the last iterate, and returns whether that met the plan's reduction. */
gboolean ss_cg_solve(SsCg *cg, SsCgPlan plan, double *b);

SsCgRecord ss_cg_record(const SsCg *cg); /* of all solves so far */
