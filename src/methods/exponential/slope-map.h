/* Turns a change of f in M y' = f into the change of y' that it causes, whatever M is. */
#pragma once

#include "solve/ode.h"

typedef struct SsSlopeMap SsSlopeMap;

SsSlopeMap *ss_slope_map_new(SsOde *ode);
void ss_slope_map_free(SsSlopeMap *map);

/* Before solving near a new point. With constraints it overwrites the linearization in `ode`. */
gboolean ss_slope_map_prepare(SsSlopeMap *map, double t, const double *y);

/* Overwrites v with the x of M x = v for which J x + drift keeps to the constraints. NULL for
 * `drift` means 0. */
void ss_slope_map_solve(SsSlopeMap *map, const double *drift, double *v);

/* out = (∂y'/∂y) v, for the linearization in `ode`. */
void ss_slope_map_linear(SsSlopeMap *map, const double *v, double *out);
