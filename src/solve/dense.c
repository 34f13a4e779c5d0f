#include "solve/dense.h"

#include <math.h>

void ss_piece_at(const SsPiece *piece, double theta, double *y)
{
    for (size_t i = 0; i < piece->n; i++)
        y[i] = ss_piece_value(piece, theta, i);
}

/* The polynomial has the coefficient d_k − d_{k+1} at θ^{k+2}, negated; scaling θ scales these,
 * and summing them from the top gives the new d_k. */
void ss_piece_shorten(const SsPiece *piece, double theta, double *dense)
{
    for (size_t i = 0; i < piece->n; i++) {
        double above = 0, sum = 0;
        for (size_t k = piece->terms; k-- > 0;) {
            const double d = piece->dense[k * piece->n + i];
            double power = theta * theta;
            for (size_t j = 0; j < k; j++)
                power *= theta;
            sum += (d - above) * power;
            above = d;
            dense[k * piece->n + i] = sum;
        }
    }
}

gboolean ss_all_finite(const double *values, size_t count)
{
    gboolean finite = TRUE;
    for (size_t i = 0; i < count; i++)
        finite &= isfinite(values[i]) != 0;
    return finite;
}
