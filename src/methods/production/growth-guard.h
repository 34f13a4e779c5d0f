/* An implicit method damps a mode that grows within its step, and would follow a repelling branch
 * for ever. This keeps the step short enough to resolve every λ with Re λ > 0.
 *
 * The spectrum costs more than a step. So it is examined at once only on suspicion: a variable that
 * excites itself quickly, or a change in the sign of det(σM − J), which a real λ beyond σ causes.
 * Otherwise it is examined from time to time, and growth that is found late is reported to the
 * pass, which is then repeated with a test at every step. */
#pragma once

#include "numeric/abscissa.h"
#include "solve/stepper.h"

#define SS_GROWTH_LENIENCE 1.5 /* a step stands unless it is so many times the limit */

typedef struct {
    double resolution;
    SsOde *ode;
    int *diagonal;     /* the places of J's diagonal */
    int sign;          /* of the determinant where nothing grows; 0 if not known */
    double limit;      /* of |h|, from the last test */
    SsAbscissa growth; /* that it found */
    double tested_at;
    double credit, wage;  /* the work that tests may still take, and what each step adds to it */
    double untested_step; /* |h| of the last step, if it went untested; else 0 */
    double *perron;       /* 2n, if it watches closely; else NULL */
} SsGrowthGuard;

void ss_growth_guard_init(SsGrowthGuard *guard, SsOde *ode);
void ss_growth_guard_clear(SsGrowthGuard *guard);

/* For the error check: it tests far more often, and saves up over the steps that need no test. */
void ss_growth_guard_watch_closely(SsGrowthGuard *guard);

/* The |hλ| up to which the method follows a mode. */
void ss_growth_guard_set_resolution(SsGrowthGuard *guard, double resolution);

/* Asked once for each step that the error allows, with a Jacobian near its end. `sign` is that of
 * the next step's determinant, or 0. */
gboolean ss_growth_guard_is_due(SsGrowthGuard *guard, const SsStep *step, int sign);

/* If it is due, with the Jacobian at the step's very end: shortens `h_next` as far as growth asks,
 * and returns whether this step may stand. If not, the ode's Jacobian may have changed. */
gboolean ss_growth_guard_allows(SsGrowthGuard *guard, SsStep *step, int sign);
