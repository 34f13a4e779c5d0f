/* Solves dv/ds = hA v + Σ p_j s^j for a large sparse A = M⁻¹J, at a cost in proportion to its size
 * however stiff it is. M must be regular. */
#pragma once

#include "solve/ode.h"

typedef struct SsKrylov SsKrylov;

SsKrylov *ss_krylov_new(SsOde *ode);
void ss_krylov_free(SsKrylov *krylov);

gboolean ss_krylov_prepare(SsKrylov *krylov, const double *jacobian, double h);

/* From v(0) = 0, writes v at the ends of equal intervals up to s = 1, after v(0) itself. FALSE if
 * it cannot meet a hundredth of the tolerance beside y; a shorter step then will. */
gboolean ss_krylov_respond(SsKrylov *krylov, const double *p, size_t terms, const double *y,
                           size_t intervals, double *v);
