#include "methods/production/decoupling.h"

#include "numeric/eigen.h"

#define MOST SS_MOST_LANE_STAGES

void ss_decouple_stages(size_t s, const SsStageLanes *columns, SsDecoupling *out)
{
    double a[MOST * MOST];
    double complex values[MOST], t[MOST * MOST], inverse[MOST * MOST];
    for (size_t i = 0; i < s; i++)
        for (size_t j = 0; j < s; j++)
            a[i * s + j] = SS_STAGE(columns[j], i);
    ss_diagonalize(s, a, values, t, inverse);

    for (size_t e = 0, pairs = 0; e < s; e++) {
        if (cimag(values[e]) < 0)
            continue;
        const size_t k = cimag(values[e]) == 0 ? 0 : ++pairs;
        out->lambda.re[k] = creal(values[e]);
        out->lambda.im[k] = cimag(values[e]);
        for (size_t j = 0; j < s; j++) {
            const double complex entry = (k == 0 ? 1 : 2) * t[j * s + e];
            out->inward[j].re[k] = creal(inverse[e * s + j]);
            out->inward[j].im[k] = k == 0 ? 0 : cimag(inverse[e * s + j]);
            SS_STAGE(out->outward_re[k], j) = creal(entry);
            SS_STAGE(out->outward_im[k], j) = -cimag(entry);
        }
    }
    for (size_t k = (s + 1) / 2; k < SS_LANES; k++)
        out->lambda.re[k] = out->lambda.re[0];
}
