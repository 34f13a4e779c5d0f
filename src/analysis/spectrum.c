#include "analysis/spectrum.h"

#include "numeric/eigen.h"

#include <float.h>
#include <math.h>

SsSpectrum *ss_spectrum_new(SsOde *ode, double t, const double *y)
{
    if (!ss_ode_linearize(ode, t, y))
        return NULL;
    SsSpectrum spectrum = {.complete = ode->n <= SS_DENSE_EIGEN_LIMIT};
    spectrum.values =
        ss_sparse_eigenvalues(&ode->pattern, ode->mass, ode->jacobian, &spectrum.count);
    return spectrum.values ? g_memdup2(&spectrum, sizeof spectrum) : NULL;
}

SsSpectrum *ss_spectrum_of_solution(const SsProblem *problem, const SsSolution *solution, double t)
{
    g_autofree double *y = g_new(double, ss_solution_dimension(solution));
    if (!ss_solution_at(solution, t, y))
        return NULL;
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    return ode ? ss_spectrum_new(ode, t, y) : NULL;
}

void ss_spectrum_free(SsSpectrum *spectrum)
{
    if (!spectrum)
        return;
    g_free(spectrum->values);
    g_free(spectrum);
}

double ss_spectrum_radius(const SsSpectrum *spectrum)
{
    return spectrum->count > 0 ? cabs(spectrum->values[0]) : 0;
}

gboolean ss_spectrum_is_zero(const SsSpectrum *spectrum, double complex value)
{
    const double n = (double)MIN(spectrum->count, 8);
    return cabs(value) <= 8 * n * n * DBL_EPSILON * ss_spectrum_radius(spectrum);
}

double ss_spectrum_stiffness(const SsSpectrum *spectrum)
{
    for (size_t i = spectrum->count; i-- > 0;)
        if (!ss_spectrum_is_zero(spectrum, spectrum->values[i]))
            return ss_spectrum_radius(spectrum) / cabs(spectrum->values[i]);
    return NAN;
}
