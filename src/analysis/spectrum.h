/* The eigenvalues of a problem's linearization at a point: the finite λ of J v = λ M v. */
#pragma once

#include "solve/ode.h"

typedef struct {
    double complex *values; /* by falling modulus */
    size_t count;
    /* FALSE for a large model: the values then outline the spectrum and include those nearest to
     * 0, so that the radius and the stiffness ratio still hold. */
    gboolean complete;
} SsSpectrum;

/* Each returns NULL where the Jacobian is undefined, or t is outside the solution. The first
 * overwrites the linearization in `ode`; the second prepares one of its own, so for many points
 * use the first. */
SsSpectrum *ss_spectrum_new(SsOde *ode, double t, const double *y);
SsSpectrum *ss_spectrum_of_solution(const SsProblem *problem, const SsSolution *solution, double t);

void ss_spectrum_free(SsSpectrum *spectrum);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsSpectrum, ss_spectrum_free)

double ss_spectrum_radius(const SsSpectrum *spectrum);

/* Whether a value of this spectrum, or a part of one, is 0 to rounding. */
gboolean ss_spectrum_is_zero(const SsSpectrum *spectrum, double complex value);

/* The greatest |λ| over the least, leaving out the zeros that conservation laws bring. It is nan
 * if all are 0. */
double ss_spectrum_stiffness(const SsSpectrum *spectrum);
