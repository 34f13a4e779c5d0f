#include "methods/exponential/slope-map.h"

#include "solve/constraints.h"

struct SsSlopeMap {
    SsOde *ode;
    SsConstraints *constraints; /* if M is singular */
    SsPencil *mass;             /* if M is regular, but not diagonal */
};

SsSlopeMap *ss_slope_map_new(SsOde *ode)
{
    SsSlopeMap *map = g_new0(SsSlopeMap, 1);
    map->ode = ode;
    if (ode->mass_is_singular)
        map->constraints = ss_constraints_find(&ode->pattern, ode->mass);
    return map;
}

void ss_slope_map_free(SsSlopeMap *map)
{
    g_clear_pointer(&map->constraints, ss_constraints_free);
    g_clear_pointer(&map->mass, ss_pencil_free);
    g_free(map);
}

gboolean ss_slope_map_prepare(SsSlopeMap *map, double t, const double *y)
{
    SsOde *ode = map->ode;
    if (map->constraints) {
        ode->work.factorizations++;
        return ss_ode_linearize(ode, t, y) &&
               ss_constraints_factor(map->constraints, ode->jacobian);
    }
    if (ode->mass_is_diagonal || map->mass)
        return TRUE;
    map->mass = ss_pencil_new(&ode->pattern);
    if (!ss_pencil_factor(map->mass, 1, ode->mass, 0, ode->mass))
        g_clear_pointer(&map->mass, ss_pencil_free);
    return map->mass != NULL;
}

void ss_slope_map_solve(SsSlopeMap *map, const double *drift, double *v)
{
    const SsOde *ode = map->ode;
    if (map->constraints) {
        ss_constraints_combine(map->constraints, drift ? -1 : 0, drift ? drift : ode->f, v);
        ss_constraints_solve(map->constraints, v);
    } else if (map->mass) {
        ss_pencil_solve(map->mass, v);
    } else if (!ode->mass_is_identity) {
        for (size_t i = 0; i < ode->n; i++)
            v[i] /= ode->mass_diagonal[i];
    }
}

void ss_slope_map_linear(SsSlopeMap *map, const double *v, double *out)
{
    ss_pattern_multiply(&map->ode->pattern, map->ode->jacobian, v, out);
    ss_slope_map_solve(map, NULL, out);
}
