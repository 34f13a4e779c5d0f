#include "methods/exponential/samples.h"

#include "solve/dense.h"

#include <string.h>

void ss_dense_from_samples(SsStep *step, size_t n, guint count, const double *theta,
                           const double *samples, size_t stride)
{
    step->terms = count;
    for (size_t k = 0; k < count; k++)
        memcpy(step->dense + k * n, samples + k * stride, n * sizeof *samples);
    ss_dense_through(n, step->y, step->y_new, theta, step->dense, count, step->dense);
}

void ss_dense_miss(const SsStep *step, size_t n, double theta, const double *sample, double *miss)
{
    SsPiece piece = {n, step->y, step->y_new, step->dense, step->terms};
    for (size_t i = 0; i < n; i++)
        miss[i] = ss_piece_value(&piece, theta, i) - sample[i];
}
