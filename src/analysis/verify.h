/* How far a finished solution is from the truth, and whether to trust it. */
#pragma once

#include "solve/method.h"

typedef struct {
    /* The largest error over the run, relative to the size of each variable; nan if unknown. */
    double error;

    /* NULL for a sound result. Otherwise why it is in doubt, from the time `doubt_from` on. */
    char *doubt;
    double doubt_from;

    /* May be NULL. That the check was skipped or gave up, or that a sound result is unstable. */
    char *note;

    /* NULL if nothing was found to help. Otherwise a short imperative, and the settings that it
     * means. An `atol` of 0 leaves that as it is; any other holds for all variables alike. */
    char *remedy;
    double rtol, atol, step;
} SsVerdict;

/* NULL if cancelled. */
SsVerdict *ss_verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                     const SsSolution *solution);

/* The same, but quicker where there is doubt, since no remedy is tried. */
SsVerdict *ss_verify_without_remedy(const SsMethod *method, const SsProblem *problem,
                                    const SsSolution *solution);

/* The verdict's error, or nan if there is doubt, whose cause is then not sought. */
double ss_error_if_sound(const SsMethod *method, const SsProblem *problem,
                         const SsSolution *solution);

SsVerdict *ss_verdict_ref(const SsVerdict *verdict);
void ss_verdict_unref(SsVerdict *verdict);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsVerdict, ss_verdict_unref)
