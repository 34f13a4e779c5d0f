/* How far a finished solution is from the truth, and whether to trust it. */
#pragma once

#include "solve/method.h"

typedef struct {
    /* The largest error over the run, relative to the size of each variable; nan if unknown. */
    double error;

    /* NULL for a sound result. Otherwise why it is in doubt, from the time `doubt_from` on. */
    char *doubt;
    double doubt_from;

    /* NULL if nothing would help. Otherwise a short imperative, and the settings that it means. */
    char *remedy;
    double rtol, atol, step;
    const SsMethod *method; /* NULL to keep the method */
} SsVerdict;

/* NULL if cancelled. */
SsVerdict *ss_verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                     const SsSolution *solution);
SsVerdict *ss_verdict_ref(const SsVerdict *verdict);
void ss_verdict_unref(SsVerdict *verdict);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsVerdict, ss_verdict_unref)
