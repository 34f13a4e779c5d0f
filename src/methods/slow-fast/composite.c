#include "methods/slow-fast/composite.h"

#include <math.h>

typedef enum {
    PART_COMPOSITE,
    PART_INNER,
    PART_COMMON
} Part;

typedef struct {
    Part part;
    size_t n;
    guint order;
    double t0, unit;
    SsSolution *outer, *inner;
    double *common;
} Curve;

static void curve_free(gpointer data)
{
    Curve *curve = data;
    ss_solution_unref(curve->outer);
    ss_solution_unref(curve->inner);
    g_free(curve->common);
    g_free(curve);
}

/* A place in a solution, from which single states can be read without a buffer. */
typedef struct {
    const SsSolution *solution;
    size_t node;
    double theta;
} Place;

static Place place_of(const SsSolution *solution, double t)
{
    Place place = {solution, ss_solution_locate(solution, t), 0};
    if (place.node + 1 < ss_solution_nodes(solution)) {
        double from = ss_solution_time(solution, place.node);
        place.theta = (t - from) / (ss_solution_time(solution, place.node + 1) - from);
    }
    return place;
}

static double read_state(Place place, size_t state)
{
    if (!(place.theta > 0))
        return ss_solution_values(place.solution, place.node)[state];
    return ss_solution_within(place.solution, place.node, place.theta, state);
}

static double common_at(const Curve *curve, double tau, size_t state)
{
    double sum = 0;
    for (guint j = curve->order + 1; j-- > 0;)
        sum = sum * tau + curve->common[j * curve->n + state];
    return sum;
}

static void curve_at(gconstpointer data, double t, double *z)
{
    const Curve *curve = data;
    double tau = (t - curve->t0) / curve->unit;
    Place outer = place_of(curve->outer, t);
    for (size_t i = 0; i < curve->n; i++)
        z[i] = curve->part == PART_COMPOSITE ? read_state(outer, i) : common_at(curve, tau, i);
    if (curve->part == PART_COMMON || fabs(tau) >= fabs(ss_solution_end(curve->inner)))
        return;

    Place inner = place_of(curve->inner, tau);
    for (size_t i = 0; i < curve->n; i++) {
        z[i] -= common_at(curve, tau, i);
        for (guint k = 0; k <= curve->order; k++)
            z[i] += read_state(inner, k * curve->n + i);
    }
}

/* The nodes of both expansions, so that they resolve the layer as well as the slow motion. */
static GArray *merge_times(const SsSplitOde *ode, const SsMatch *match)
{
    GArray *times = g_array_new(FALSE, FALSE, sizeof(double));
    double last = NAN;
    size_t next_inner = 0;
    for (size_t next_outer = 0; next_outer < ss_solution_nodes(match->outer);) {
        double t = ss_solution_time(match->outer, next_outer), t_inner = ode->sense * INFINITY;
        if (next_inner < ss_solution_nodes(match->inner))
            t_inner = ode->problem->t0 + ode->unit * ss_solution_time(match->inner, next_inner);
        if (ode->sense * (t - t_inner) > 0) {
            t = t_inner;
            next_inner++;
        } else {
            next_outer++;
        }
        if (t != last)
            g_array_append_val(times, t);
        last = t;
    }
    return times;
}

static void fill(SsSolution *solution, Part part, const SsSplitOde *ode, const SsMatch *match,
                 const GArray *times)
{
    size_t n = ode->split->n;
    Curve *curve = g_new(Curve, 1);
    *curve = (Curve){
        .part = part,
        .n = n,
        .order = match->order,
        .t0 = ode->problem->t0,
        .unit = ode->unit,
        .outer = ss_solution_ref(match->outer),
        .inner = ss_solution_ref(match->inner),
        .common = g_memdup2(match->common, (match->order + 1) * n * sizeof(double)),
    };
    g_autofree double *z = g_new(double, n);
    for (guint k = 0; k < times->len; k++) {
        double t = g_array_index(times, double, k);
        curve_at(curve, t, z);
        if (!ss_solution_append(solution, t, z, NULL, 0, SS_BOUND_ACCURACY))
            break;
    }
    ss_solution_set_dense(solution, curve_at, curve, curve_free);
}

void ss_composite_fill(SsSolution *result, const SsSplitOde *ode, const SsMatch *match)
{
    g_autoptr(GArray) times = merge_times(ode, match);
    g_autoptr(SsSolution) inner = ss_solution_new(ode->split->n);
    g_autoptr(SsSolution) common = ss_solution_new(ode->split->n);
    fill(result, PART_COMPOSITE, ode, match, times);
    fill(inner, PART_INNER, ode, match, times);
    fill(common, PART_COMMON, ode, match, times);
    ss_solution_add_part(result, "outer", match->outer);
    ss_solution_add_part(result, "inner", inner);
    ss_solution_add_part(result, "common", common);
}
