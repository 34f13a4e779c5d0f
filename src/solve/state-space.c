/* M y' = f as y' = slope(t, y) on the constraints: Hairer and Wanner, Solving Ordinary Differential
 * Equations II, section VI.1. K is the matrix of constraints.h. */
#include "solve/dense.h"
#include "solve/ode-private.h"

#include <math.h>
#include <string.h>

#define NEAR_ITERATIONS 12
#define FAR_ITERATIONS 200
#define LEAST_DAMPING 1e-10

/* Rows of the scratch space. */
enum {
    DELTA,
    TRIAL,
    NEXT,
    VALUES,
    ITERATE,
    PROJECTED,
    SHIFTED,
    SLOPE
};

static double *scratch(const SsOde *ode, size_t row)
{
    return ode->priv->scratch + row * ode->n;
}

static gboolean factor_constraints(SsOde *ode, double t, const double *y)
{
    ode->work.factorizations++;
    return ss_ode_linearize_aside(ode, t, y) &&
           ss_constraints_factor(ode->priv->constraints, ode->priv->own_linear + 2 * ode->n);
}

gboolean ss_ode_has_index_one(SsOde *ode, double t, const double *y)
{
    return !ode->mass_is_singular || factor_constraints(ode, t, y);
}

/* Newton's correction to x, where the equations have the values f, towards M x = M y. */
static void correct(SsOde *ode, const double *y, const double *x, const double *f, double *delta)
{
    double *difference = scratch(ode, SHIFTED);
    for (size_t i = 0; i < ode->n; i++)
        difference[i] = y[i] - x[i];
    ss_ode_apply_mass(ode, difference, delta);
    ss_constraints_combine(ode->priv->constraints, -1, f, delta);
    ss_constraints_solve(ode->priv->constraints, delta);
}

/* Moves x by as much of delta as leaves a smaller correction (Deuflhard's monotonicity test).
 * Returns the size of that correction, or nan. */
static double move_damped(SsOde *ode, double t, const double *y, double *x, double size)
{
    const double *delta = scratch(ode, DELTA);
    double *trial = scratch(ode, TRIAL), *next = scratch(ode, NEXT), *f = scratch(ode, VALUES);
    for (int halvings = 0; ldexp(1, -halvings) > LEAST_DAMPING; halvings++) {
        const double damping = ldexp(1, -halvings);
        for (size_t i = 0; i < ode->n; i++)
            trial[i] = x[i] + damping * delta[i];
        if (!ss_ode_rhs(ode, t, trial, f))
            continue;
        correct(ode, y, trial, f, next);
        const double left = ss_ode_norm(ode, next, x, x);
        if (left <= (1 - damping / 4) * size || size < 1) {
            memcpy(x, trial, ode->n * sizeof *x);
            return left;
        }
    }
    return NAN;
}

static gboolean project(SsOde *ode, double t, const double *guess, double *y, int iterations)
{
    double *x = scratch(ode, ITERATE), *delta = scratch(ode, DELTA);
    memcpy(x, guess, ode->n * sizeof *x);
    for (int k = 0; k < iterations; k++) {
        if (!factor_constraints(ode, t, x))
            return FALSE;
        correct(ode, y, x, ode->priv->own_linear, delta);
        const double size = ss_ode_norm(ode, delta, x, x);
        const double left = isfinite(size) ? move_damped(ode, t, y, x, size) : NAN;
        if (isnan(left))
            return FALSE;
        /* A correction within the tolerance that no longer shrinks is rounding. */
        if (left < 1e-3 || (size < 1 && left > size / 2)) {
            const double *last = scratch(ode, NEXT);
            for (size_t i = 0; i < ode->n; i++)
                if (!ode->mass_is_diagonal || ode->mass_diagonal[i] == 0)
                    y[i] = x[i] + last[i];
            return TRUE;
        }
    }
    return FALSE;
}

gboolean ss_ode_project(SsOde *ode, double t, double *y)
{
    return !ode->mass_is_singular || project(ode, t, y, y, NEAR_ITERATIONS);
}

gboolean ss_ode_project_from(SsOde *ode, double t, const double *guess, double *y)
{
    return !ode->mass_is_singular || project(ode, t, guess, y, FAR_ITERATIONS);
}

/* Overwrites v with M⁻¹ v. */
static gboolean divide_by_mass(SsOde *ode, double *v)
{
    SsOdePrivate *priv = ode->priv;
    if (ode->mass_is_diagonal) {
        for (size_t i = 0; i < ode->n; i++)
            v[i] /= ode->mass_diagonal[i];
        return ss_all_finite(v, ode->n);
    }
    if (!priv->mass_factors) {
        g_autoptr(SsPencil) factors = ss_pencil_new(&ode->pattern);
        if (!ss_pencil_factor(factors, 1, ode->mass, 0, ode->mass))
            return FALSE;
        priv->mass_factors = g_steal_pointer(&factors);
    }
    ss_pencil_solve(priv->mass_factors, v);
    return ss_all_finite(v, ode->n);
}

/* K y' = f in the differential rows, and −wᵀ ∂f/∂t in those of the constraints. */
static gboolean constrained_slope(SsOde *ode, double t, const double *y, double *slope)
{
    double *x = scratch(ode, PROJECTED);
    memcpy(x, y, ode->n * sizeof *x);
    if (!ss_ode_project(ode, t, x) || !factor_constraints(ode, t, x))
        return FALSE;
    memcpy(slope, ode->priv->own_linear, ode->n * sizeof *slope);
    ss_constraints_combine(ode->priv->constraints, -1, ode->priv->own_linear + ode->n, slope);
    ss_constraints_solve(ode->priv->constraints, slope);
    return ss_all_finite(slope, ode->n);
}

gboolean ss_ode_slope(SsOde *ode, double t, const double *y, double *slope)
{
    if (ode->mass_is_singular)
        return constrained_slope(ode, t, y, slope);
    return ss_ode_rhs(ode, t, y, slope) && (ode->mass_is_identity || divide_by_mass(ode, slope));
}

/* The slopes of algebraic variables hold first derivatives already, so theirs are differences. */
static gboolean difference_slopes(SsOde *ode, double t, const double *y, double *by_y, double *by_t)
{
    const size_t n = ode->n;
    g_autofree double *x = g_memdup2(y, n * sizeof *y);
    g_autofree double *ahead = g_new(double, 2 * n);
    double *behind = ahead + n;
    for (size_t j = 0; j < n + (by_t != NULL); j++) {
        double time = t;
        double *moved = j < n ? &x[j] : &time;
        const double centre = *moved, d = cbrt(DBL_EPSILON) * MAX(fabs(centre), 1e-3);
        *moved = centre + d;
        gboolean defined = constrained_slope(ode, time, x, ahead);
        *moved = centre - d;
        defined = defined && constrained_slope(ode, time, x, behind);
        *moved = centre;
        if (!defined)
            return FALSE;
        for (size_t i = 0; i < n; i++)
            *(j < n ? &by_y[i * n + j] : &by_t[i]) = (ahead[i] - behind[i]) / (2 * d);
    }
    return TRUE;
}

gboolean ss_ode_slope_jacobian(SsOde *ode, double t, const double *y, double *by_y, double *by_t)
{
    if (ode->mass_is_singular)
        return difference_slopes(ode, t, y, by_y, by_t);
    const size_t n = ode->n;
    if (!ss_ode_linearize_aside(ode, t, y))
        return FALSE;
    ss_pattern_to_dense(&ode->pattern, ode->priv->own_linear + 2 * n, by_y);
    double *column = scratch(ode, SLOPE);
    for (size_t j = 0; j < n && !ode->mass_is_identity; j++) {
        for (size_t i = 0; i < n; i++)
            column[i] = by_y[i * n + j];
        if (!divide_by_mass(ode, column))
            return FALSE;
        for (size_t i = 0; i < n; i++)
            by_y[i * n + j] = column[i];
    }
    if (!by_t)
        return TRUE;
    memcpy(by_t, ode->priv->own_linear + n, n * sizeof *by_t);
    return divide_by_mass(ode, by_t);
}
