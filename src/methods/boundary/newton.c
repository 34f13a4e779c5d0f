#include "methods/boundary/newton.h"

#include <math.h>
#include <string.h>

#define MAX_ITERATIONS 40
#define MIN_DAMPING 1e-4
#define TOLERANCE_SHARE 0.03

/* A relative correction this small that no longer shrinks is rounding error. Inside a layer of
 * width 1e-10, the last bit of the layer's place alone is worth 1e-6. */
#define NOISE 1e-5

typedef struct {
    size_t n, count;
    double rtol, atol;
    double *sizes;
} Scale;

/* Each value's own magnitude, plus that of its function as a whole. du may be NULL. */
static void measure(const Scale *scale, const double *u, const double *du)
{
    for (size_t k = 0; k < scale->count; k++)
        scale->sizes[k] = fmax(fabs(u[k]), du ? fabs(u[k] + du[k]) : 0);
    for (size_t j = 0; j < scale->n; j++) {
        double sum = 0;
        for (size_t k = j; k < scale->count; k += scale->n)
            sum += scale->sizes[k];
        const double typical = sum * (double)scale->n / (double)scale->count + scale->atol;
        for (size_t k = j; k < scale->count; k += scale->n)
            scale->sizes[k] += typical;
    }
}

/* The size of a − factor · b. */
static double distance(const Scale *scale, const double *a, double factor, const double *b)
{
    double sum = 0;
    for (size_t k = 0; k < scale->count; k++) {
        const double relative = (a[k] - factor * b[k]) / scale->sizes[k];
        sum += relative * relative;
    }
    return sqrt(sum / (double)scale->count);
}

static double norm(const Scale *scale, const double *v)
{
    return distance(scale, v, 0, v);
}

/* Adds du, if it is negligible. */
static gboolean settle(const Scale *scale, double *u, const double *du)
{
    for (size_t k = 0; k < scale->count; k++)
        if (fabs(du[k]) > TOLERANCE_SHARE * (scale->atol + scale->rtol * fabs(u[k])))
            return FALSE;
    for (size_t k = 0; k < scale->count; k++)
        u[k] += du[k];
    return TRUE;
}

SsAttempt ss_boundary_newton(SsDiscretization *discretization, double *u, double rtol, double atol)
{
    const size_t n = discretization->bvp->n, count = discretization->points * n;
    g_autofree double *room = g_new(double, 4 * count);
    double *du = room, *trial = room + count, *next = room + 2 * count;
    const Scale scale = {n, count, rtol, atol, room + 3 * count};

    double damping = 1;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        if (ss_problem_is_cancelled(discretization->bvp->problem))
            return SS_ATTEMPT_CANCELLED;
        measure(&scale, u, NULL);
        const SsAttempt factored = discretization->linearize(discretization, u, scale.sizes);
        discretization->bvp->work.factorizations++;
        if (factored != SS_ATTEMPT_SOLVED)
            return factored;
        if (!discretization->correct(discretization, u, du))
            return SS_ATTEMPT_SINGULAR;
        if (settle(&scale, u, du))
            return SS_ATTEMPT_SOLVED;

        measure(&scale, u, du);
        const double size = norm(&scale, du);
        double next_size = INFINITY;
        for (;;) {
            for (size_t k = 0; k < count; k++)
                trial[k] = u[k] + damping * du[k];
            const gboolean defined = discretization->correct(discretization, trial, next);
            next_size = defined ? norm(&scale, next) : INFINITY;
            if (next_size <= (1 - damping / 4) * size)
                break;
            if (defined && size < NOISE)
                return SS_ATTEMPT_SOLVED;
            const double best =
                defined ? size * damping * damping / (2 * distance(&scale, next, 1 - damping, du))
                        : 0;
            damping = fmin(fmax(best, damping / 10), damping / 2);
            if (damping < MIN_DAMPING)
                return SS_ATTEMPT_DIVERGED;
        }
        memcpy(u, trial, count * sizeof(double));
        if (damping == 1 && (settle(&scale, u, next) || (size < NOISE && next_size > size / 10)))
            return SS_ATTEMPT_SOLVED;
        damping = fmin(1, 4 * damping);
    }
    return SS_ATTEMPT_DIVERGED;
}
