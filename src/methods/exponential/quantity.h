/* An option that is a number, or names a parameter or column of the model. With
 * `aux sigma = exp(t)`, it thus follows the run. */
#pragma once

#include "solve/problem.h"

typedef struct {
    gboolean given;
    double constant;
    SsEvaluator *formula; /* NULL for a constant */
} SsQuantity;

gboolean ss_quantity_init(SsQuantity *quantity, const SsProblem *problem, const SsOptions *options,
                          const char *key, GError **error);
void ss_quantity_clear(SsQuantity *quantity);

double ss_quantity_at(const SsQuantity *quantity, double t, const double *y);
