/* One run under examination: what the parts of the error check share. */
#pragma once

#include "analysis/check/deviation.h"
#include "analysis/verify.h"

/* No solve is asked for more than this: rounding takes over. */
#define SS_LEAST_CHECKED_RTOL 1e-13

/* ∫ Re λ dt from which growth is named as the cause of an error. */
#define SS_NOTABLE_GAIN 8

typedef struct {
    const SsMethod *method;
    const SsProblem *problem;
    const SsOptions *options;
    const SsSolution *solution;
    SsModelKind kind;
    gboolean is_asymptotic;
    gboolean is_controlled; /* its error is meant to follow the tolerances */
    gboolean is_trial;      /* only whether there is doubt matters, and not why */
    SsDeviationRule rule;

    SsProblem *tight;          /* the run's problem, 100 times tighter */
    const SsMethod *multistep; /* the one that suits it, or NULL if the run is not controlled */
    gboolean is_outpaced;      /* that one would take too long, and Lobatto's stands in */
    gboolean is_disputed;      /* a reference has differed from the run and from a sharper one */
    size_t *twins;             /* NULL unless they are shaken alike; see ss_find_twins() */
    SsProblem *posed;          /* the reference's own problem */
    const SsMethod *reference_method;
    SsSolution *reference; /* NULL if there is none */
    SsSolution *coarser;   /* the reference before it was sharpened, or NULL */
    gboolean coarser_is_shaken;
} SsExamination;

/* reference.c. Sets `tight` and `multistep`. Each solve then replaces the reference. */
void ss_prepare_reference(SsExamination *exam);
void ss_clear_reference(SsExamination *exam);

/* A solve that is disturbed all along. It is stopped where it has parted from the run. Returns
 * whether there is one. */
gboolean ss_solve_shaken_reference(SsExamination *exam);

void ss_solve_reference(SsExamination *exam);

/* A reference may itself be the one that errs. This makes it tighter still, up to `end`, and
 * returns whether it could. */
gboolean ss_sharpen_reference(SsExamination *exam, double end);

gboolean ss_reference_is_exhausted(const SsExamination *exam); /* it met its limit of steps */

/* suspicion.c. Whether a shaken reference, though it agrees with the run, leaves a doubt that only
 * ss_find_sensitivity() can settle. */
gboolean ss_may_hide_growth(const SsExamination *exam);

/* NULL, or the note that variables which the run keeps alike have come apart in the reference. */
char *ss_describe_parted_twins(const SsExamination *exam);
char *ss_describe_twins(const SsExamination *exam, size_t one, size_t other);

/* For each variable, the first of those that the solution keeps equal to it in size throughout, as
 * it does identical cells that were started alike. */
size_t *ss_find_twins(const SsSolution *solution);

/* By the end of the step that holds t. */
gboolean ss_has_moved(const SsSolution *solution, size_t state, double t);

/* perturbation.c. Both solves may be wrong alike, where a perturbation sinks below rounding and
 * should later return; so the reference is perturbed where growth begins. */
typedef struct {
    double gain;        /* the greatest ∫ max Re λ dt over any stretch */
    SsDeviation effect; /* of a perturbation at the level of rounding, on the reference */
    char *instability;  /* NULL, or why an exact solution would not survive a disturbance */
} SsSensitivity;

SsSensitivity ss_find_sensitivity(const SsExamination *exam);
double ss_greatest_gain(const SsExamination *exam); /* that alone */

/* findings.c */
typedef struct {
    SsDeviation deviation;
    const char *name; /* of what deviates */
    gboolean is_aux, is_tail;
    SsSensitivity sensitivity;
} SsFindings;

SsFindings ss_compare(SsExamination *exam); /* leaves the name unset */

/* Whether the curve has the right shape, and has slowly come to be early or late. */
gboolean ss_is_mere_drift(const SsExamination *exam, SsDeviation deviation);

/* auxiliaries.c. Like ss_deviation(), for the aux columns; `state` is then a column. */
SsDeviation ss_aux_deviation(const SsExamination *exam);

/* defect.c. Where the curve itself, whatever made it, ceases to satisfy the equations. */
SsDeviation ss_find_defect(const SsExamination *exam);

/* noise.c. The whole check of a run with noise, to which none of the above applies. */
void ss_judge_noisy_path(SsVerdict *verdict, SsExamination *exam);

/* remedy.c. A variable that has fallen below its absolute tolerance and does harm; or NULL. */
const char *ss_name_underflow(const SsProblem *problem, const SsSolution *solution,
                              size_t preferred);

/* Each sets the verdict's remedy only if a trial shows that it settles the doubt. */
void ss_offer_lower_atol(SsVerdict *verdict, const SsExamination *exam);
void ss_offer_tighter_tolerances(SsVerdict *verdict, const SsExamination *exam);
void ss_offer_smaller_step(SsVerdict *verdict, const SsExamination *exam);
