/* The past of a multistep method, as scaled divided differences: Hairer, Nørsett and Wanner,
 * Solving Ordinary Differential Equations I, section III.5. In a step of size h, at t + θh, the
 * polynomial through the past values is Σ β_j Φ_j w_j(θ), where w_j(1) = 1 and w_j is 0 at the last
 * j nodes. */
#pragma once

#include "solve/stepper.h"

#define SS_MOST_DIFFERENCES (SS_MAX_DENSE_TERMS + 2)

typedef struct {
    SsOde *ode;
    double *rows;                     /* Φ_j */
    guint count;                      /* of those that are known */
    double ages[SS_MOST_DIFFERENCES]; /* of the nodes, from the last one's 0 on */

    /* Of the step in hand, which extrapolates `used` rows. */
    guint used;
    double h, beta[SS_MOST_DIFFERENCES];
    double w[SS_MOST_DIFFERENCES][SS_MOST_DIFFERENCES]; /* by rising powers of θ */
    double *miss; /* the new value less the extrapolated one; the stepper's to set */

    /* To tell a true restart from a step that a guard has only thrown away or touched up. */
    gboolean has_delays; /* a restart then marks a jump in some derivative */
    double t, *y, *y_new, *parameters;
} SsDifferences;

void ss_differences_init(SsDifferences *past, SsOde *ode, const SsProblem *problem);
void ss_differences_clear(SsDifferences *past);

/* How this attempt follows on from the last. */
SsStepStart ss_differences_start(SsDifferences *past, const SsStep *step);

void ss_differences_plan(SsDifferences *past, double h, guint used);

/* out = origin + Σ weights_j β_j Φ_j, over the rows used. NULL stands for 0, and for weights of 1.
 */
void ss_differences_combine(const SsDifferences *past, const double *origin, const double *weights,
                            double *out);

/* In tolerances, the new Φ of index `used` − 1, `used` and `used` + 1; the last may be infinite. */
void ss_differences_measure(const SsDifferences *past, const SsStep *step, double norms[3]);

/* Accepts the step, with the dense output of the polynomial, or of its integral. */
void ss_differences_finish(SsDifferences *past, SsStep *step, gboolean integrates);

/* Makes the end of the last step the newest node. */
void ss_differences_advance(SsDifferences *past);

/* From the errors at this order less one, itself and one more, each of which is nan if that is no
 * choice: changes the order, and returns the factor for the step. */
double ss_choose_order(const double errors[3], guint *order);
