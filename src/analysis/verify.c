#include "analysis/verify.h"

#include <math.h>

SsVerdict *ss_verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                     const SsSolution *solution)
{
    SsVerdict *verdict = g_atomic_rc_box_new0(SsVerdict);
    verdict->error = NAN;
    return verdict;
}

SsVerdict *ss_verdict_ref(const SsVerdict *verdict)
{
    return g_atomic_rc_box_acquire((SsVerdict *)verdict);
}

void ss_verdict_unref(SsVerdict *verdict)
{
    if (verdict)
        g_atomic_rc_box_release(verdict);
}
