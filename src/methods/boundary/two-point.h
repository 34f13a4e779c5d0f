/* A boundary value problem with numbers bound:
 *
 *     M y' = f(x, y) for a < x < b,    r(y(a), y(b)) = 0.
 *
 * Matrices are dense, by rows. One thread uses it at a time. */
#pragma once

#include "solve/method.h"

typedef enum {
    SS_SIDE_LEFT = 1 << 0,
    SS_SIDE_RIGHT = 1 << 1,
    SS_SIDE_BOTH = SS_SIDE_LEFT | SS_SIDE_RIGHT,
} SsSide;

/* What the formulas show, whatever the numbers. There are n conditions: the model's, and each
 * algebraic equation at a. */
typedef struct {
    SsTape *conditions;  /* r (n), then ∂r/∂(y(a), y(b)) (n × 2n) */
    SsSide *sides;       /* the ends that each condition reads */
    SsSide *constrained; /* the ends at which some condition reads each state */
    int *slope_of;       /* j where an equation reads y_j' = y_i, for state i; or SS_NOT_FOUND */
    int *slope;          /* the other way round */
    size_t n_algebraic;
    gboolean linear;
    gboolean second_order; /* the states are pairs of a variable and its slope */
} SsTwoPointForm;

typedef struct {
    size_t n;
    double a, b;
    const SsTwoPointForm *form;
    const SsProblem *problem; /* as it was posed */
    double *mass;
    double *softening; /* a factor on each row of f; 1 in the problem as posed */
    SsWork work;

    const SsLinearization *linearization;
    SsEvaluator *rhs, *derivatives, *conditions;
    double *scratch;
} SsTwoPoint;

/* What every boundary value method asks of a model. */
gboolean ss_two_point_applies(const SsProblem *problem, const SsOptions *options, GError **error);

/* For a problem that passes ss_two_point_applies(). */
const SsTwoPointForm *ss_two_point_form(const SsProblem *problem);
SsTwoPoint *ss_two_point_new(const SsProblem *problem);
void ss_two_point_free(SsTwoPoint *bvp);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsTwoPoint, ss_two_point_free)

/* With another value of the small parameter, and of whatever follows from it. */
void ss_two_point_set_small(SsTwoPoint *bvp, double value);

/* These return whether all is finite. The derivatives may be NULL. */
gboolean ss_two_point_rhs(SsTwoPoint *bvp, double x, const double *y, double *f, double *by_y);
gboolean ss_two_point_conditions(SsTwoPoint *bvp, const double *left, const double *right,
                                 double *r, double *by_ends);

/* Marks where the coefficient of y' changes sign in a second-order equation. */
void ss_two_point_mark_turning_points(SsTwoPoint *bvp, SsSolution *solution);
