/* An implicit method damps a mode that grows within its step, and would follow a repelling branch
 * for ever. This keeps h Re λ small wherever Re λ > 0.
 *
 * Eigenvalues cost many steps, so they are computed only on suspicion: a variable that excites
 * itself quickly, or a change in the sign of det(σM − J), which a real λ beyond σ causes. */
#pragma once

#include "solve/stepper.h"

typedef struct {
    int *diagonal; /* the places of J's diagonal */
    int sign;      /* of the determinant where nothing grows; 0 if not known */
    guint trusted; /* steps to go before a large system is examined again */
} SsGrowthGuard;

void ss_growth_guard_init(SsGrowthGuard *guard, const SsOde *ode);
void ss_growth_guard_clear(SsGrowthGuard *guard);

/* The largest Re λ of the present Jacobian, in the direction of time that `sense` has. A mode of
 * `still` variables that nothing excites, as in an epidemic with no one infected, counts as 0. */
double ss_growth_rate(const SsOde *ode, const gboolean *still, double sense);

/* The same while the `held` variables cannot move. */
double ss_growth_rate_holding(const SsOde *ode, const gboolean *held, double sense);

/* The quick part of ss_growth_limit(): unless it holds, there is no limit. */
gboolean ss_growth_is_suspected(SsGrowthGuard *guard, const SsOde *ode, const SsStep *step,
                                int sign);

/* The longest step, in absolute value, that the Jacobian at the step's end allows; infinite unless
 * that is less than this step or the next. `sign` is that of the next one's determinant, or 0. */
double ss_growth_limit(SsGrowthGuard *guard, const SsOde *ode, const SsStep *step, int sign);
