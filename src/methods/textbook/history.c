#include "methods/textbook/history.h"

SsHistory ss_history_new(size_t n, guint room, gboolean with_slopes)
{
    return (SsHistory){
        .n = n,
        .values = g_new0(double, n *room),
        .slopes = with_slopes ? g_new0(double, n *room) : NULL,
    };
}

void ss_history_clear(SsHistory *history)
{
    g_clear_pointer(&history->values, g_free);
    g_clear_pointer(&history->slopes, g_free);
}

void ss_history_combine(size_t n, const double *rows, const double *weights, guint count,
                        double *out)
{
    for (size_t m = 0; m < n; m++) {
        double sum = 0;
        for (size_t j = 1; j < count; j++)
            sum += weights[j] * (rows[j * n + m] - rows[m]);
        out[m] = sum;
    }
}

void ss_history_difference(size_t n, const double *rows, guint order, double *out)
{
    double weights[SS_HISTORY_MAX_POINTS] = {1};
    for (guint j = 1; j <= order; j++)
        weights[j] = -weights[j - 1] * (order + 1 - j) / j;
    ss_history_combine(n, rows, weights, order + 1, out);
}

void ss_history_rise(size_t n, const double *rows, guint degree, double x, double *out)
{
    double weights[SS_HISTORY_MAX_POINTS];
    for (guint j = 0; j <= degree; j++) {
        weights[j] = 1;
        for (guint i = 0; i <= degree; i++)
            if (i != j)
                weights[j] *= (x + i) / ((double)i - j);
    }
    ss_history_combine(n, rows, weights, degree + 1, out);
}

static void resample(size_t n, const double *from, guint count, double ratio, guint degree,
                     double *to)
{
    if (ratio == 1) {
        memcpy(to, from, count * n * sizeof *to);
        return;
    }
    for (size_t j = 0; j < count; j++) {
        ss_history_rise(n, from, degree, -ratio * j, to + j * n);
        for (size_t m = 0; m < n; m++)
            to[j * n + m] += from[m];
    }
}

void ss_history_shift(const SsHistory *from, guint count, double h, guint degree, SsHistory *to)
{
    size_t n = from->n;
    double ratio = count == 1 ? 1 : h / from->h;
    resample(n, from->values, count, ratio, degree, to->values + n);
    if (from->slopes)
        resample(n, from->slopes, count, ratio, degree, to->slopes + n);
    to->count = count + 1;
    to->h = h;
}
