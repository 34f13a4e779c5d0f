/* Dense output for methods that give nothing but values on a mesh. */
#include "solve/dense.h"
#include "solve/solution.h"

#include <string.h>

gboolean ss_solution_append_mesh(SsSolution *solution, const double *times, const double *values,
                                 size_t count, size_t apart)
{
    const size_t n = ss_solution_dimension(solution);
    g_autofree double *dense = g_new(double, 2 * n);
    for (size_t k = 0; k < count; k++) {
        double thetas[2];
        guint terms = 0;
        const size_t candidates[] = {k - 2, k + 1, k - 3, k + 2};
        for (size_t c = 0; c < G_N_ELEMENTS(candidates) && terms < 2 && k > apart; c++) {
            const size_t other = candidates[c];
            if (other < apart || other >= count)
                continue;
            thetas[terms] = (times[other] - times[k - 1]) / (times[k] - times[k - 1]);
            memcpy(dense + terms++ * n, values + other * n, n * sizeof *values);
        }
        if (terms > 0)
            ss_dense_through(n, values + (k - 1) * n, values + k * n, thetas, dense, terms, dense);
        if (!ss_solution_append(solution, times[k], values + k * n, dense, terms, SS_BOUND_IMPOSED))
            return FALSE;
    }
    return TRUE;
}
