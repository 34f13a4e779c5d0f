/* The past of a multistep method: values and slopes at equally spaced times, the newest first. */
#pragma once

#include "methods/textbook/formula.h"

/* A formula of k steps has an order of at most k + 2 if it converges, and its error estimate takes
 * two points more. */
#define SS_HISTORY_MAX_POINTS (SS_FORMULA_MAX_STEPS + 4)

typedef struct {
    size_t n;
    guint count;
    double h;       /* the signed spacing */
    double *values; /* point after point */
    double *slopes; /* NULL if they are not kept */
} SsHistory;

SsHistory ss_history_new(size_t n, guint room, gboolean with_slopes);
void ss_history_clear(SsHistory *history);

/* Copies the newest `count` points of `from` to the points 1 … count of `to`, which leaves point 0
 * for the next step. If h is another spacing, the points are read off the polynomial of this degree
 * through the newest ones. */
void ss_history_shift(const SsHistory *from, guint count, double h, guint degree, SsHistory *to);

/* out = Σ_{j<count} weights_j (x_j − x_0), where the x_j in `rows` are values or slopes. Working
 * with differences keeps a constant exactly constant. */
void ss_history_combine(size_t n, const double *rows, const double *weights, guint count,
                        double *out);

/* out = ∇^order at the newest of `rows`. */
void ss_history_difference(size_t n, const double *rows, guint order, double *out);

/* out = P(x) − P(0), for the polynomial of this degree with P(−j) = point j of `rows`. */
void ss_history_rise(size_t n, const double *rows, guint degree, double x, double *out);
