/* Each interval's Gauss points are eliminated, which leaves δy_{i+1} = Γ_i δy_i + r_i between the
 * mesh points: U. M. Ascher, R. M. M. Mattheij and R. D. Russell, Numerical Solution of Boundary
 * Value Problems for Ordinary Differential Equations, section 5.4.
 *
 * A condition that reads both ends gets an unknown that carries its left part across the mesh, so
 * that the whole matrix is banded. */
#include "methods/boundary/gauss-system.h"

#include "numeric/band.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

typedef struct {
    SsDiscretization base;
    const SsSpline *spline;
    const SsGaussRule *rule;
    size_t n, local;       /* unknowns at a point, and at an interval's Gauss points */
    size_t block, leading; /* unknowns at a mesh point with the carriers; rows of left conditions */
    double *factors;       /* of each interval: local × local */
    double *row_scale;     /* local */
    size_t *pivots;        /* local */
    double *response;      /* of the Gauss points' differences to each δy_i: n × local */
    SsBand *band;
    double *mesh_values; /* the band's right side or solution */
    double *f, *by_y;    /* room for a point's f and Jacobian, or the conditions and theirs */
} System;

static size_t band_size(const System *system)
{
    return (system->spline->intervals + 1) * system->block;
}

static gsl_matrix_view factors_of(const System *system, size_t interval)
{
    return gsl_matrix_view_array(system->factors + interval * system->local * system->local,
                                 system->local, system->local);
}

static gsl_permutation pivots_of(const System *system, size_t interval)
{
    return (gsl_permutation){system->local, system->pivots + interval * system->local};
}

static gboolean solve_locally(const System *system, size_t interval, double *r)
{
    const size_t local = system->local;
    for (size_t k = 0; k < local; k++)
        r[k] *= system->row_scale[interval * local + k];
    const gsl_matrix_view factors = factors_of(system, interval);
    const gsl_permutation pivots = pivots_of(system, interval);
    gsl_vector_view x = gsl_vector_view_array(r, local);
    return gsl_linalg_LU_svx(&factors.matrix, &pivots, &x.vector) == 0;
}

/* The rows of Gauss point m in D ⊗ M − h J, balanced by the sizes of the unknowns. */
static void fill_point(System *system, size_t interval, size_t m, double h, const double *sizes)
{
    const size_t n = system->n, local = system->local;
    const double *mass = system->base.bvp->mass;
    for (size_t i = 0; i < n; i++) {
        const size_t index = interval * local + m * n + i;
        double *row = system->factors + index * local, sum = 0;
        for (size_t l = 0; l < SS_GAUSS; l++)
            for (size_t j = 0; j < n; j++)
                row[l * n + j] = system->rule->slope[m][l] * mass[i * n + j];
        for (size_t j = 0; j < n; j++) {
            row[m * n + j] -= h * system->by_y[i * n + j];
            system->response[(interval * n + j) * local + m * n + i] = h * system->by_y[i * n + j];
        }
        for (size_t k = 0; k < local; k++)
            sum += fabs(row[k]) * sizes[k];
        system->row_scale[index] = 1 / sum;
        for (size_t k = 0; k < local; k++)
            row[k] *= system->row_scale[index];
    }
}

/* Σ_l end[l] · the differences of state i. */
static double increase(const System *system, const double *differences, size_t i)
{
    double sum = 0;
    for (size_t l = 0; l < SS_GAUSS; l++)
        sum += system->rule->end[l] * differences[l * system->n + i];
    return sum;
}

static SsAttempt condense(System *system, size_t interval, const double *u, const double *sizes)
{
    const size_t n = system->n, local = system->local, block = system->block;
    const size_t stages = ss_spline_offset(system->spline, interval) + n;
    const double x = system->spline->x[interval], h = system->spline->x[interval + 1] - x;
    for (size_t m = 0; m < SS_GAUSS; m++) {
        if (!ss_two_point_rhs(system->base.bvp, x + system->rule->c[m] * h, u + stages + m * n,
                              system->f, system->by_y))
            return SS_ATTEMPT_UNDEFINED;
        fill_point(system, interval, m, h, sizes + stages);
    }
    gsl_matrix_view factors = factors_of(system, interval);
    gsl_permutation pivots = pivots_of(system, interval);
    int sign = 0;
    gsl_linalg_LU_decomp(&factors.matrix, &pivots, &sign);

    const size_t row = system->leading + interval * block, column = interval * block;
    for (size_t j = 0; j < block; j++) {
        ss_band_add(system->band, row + j, column + j, -1);
        ss_band_add(system->band, row + j, column + block + j, 1);
    }
    for (size_t j = 0; j < n; j++) {
        double *response = system->response + (interval * n + j) * local;
        if (!solve_locally(system, interval, response))
            return SS_ATTEMPT_SINGULAR;
        for (size_t i = 0; i < n; i++)
            ss_band_add(system->band, row + i, column + j, -increase(system, response, i));
    }
    return SS_ATTEMPT_SOLVED;
}

/* Conditions that read the left end come first in the band, and those that read the right end last.
 * Each of the two outputs may be NULL. */
static gboolean place_conditions(System *system, const double *u, SsBand *band, double *right_side)
{
    const size_t n = system->n, last = band_size(system) - system->block;
    const double *end = u + ss_spline_offset(system->spline, system->spline->intervals);
    if (!ss_two_point_conditions(system->base.bvp, u, end, system->f, system->by_y))
        return FALSE;
    size_t top = 0, bottom = last + system->leading, carrier = n;
    for (size_t k = 0; k < n; k++) {
        const SsSide side = system->base.bvp->form->sides[k];
        const gboolean at_left = side & SS_SIDE_LEFT, at_right = side != SS_SIDE_LEFT;
        for (size_t j = 0; band && j < 2 * n; j++)
            if (j < n ? at_left : at_right)
                ss_band_add(band, j < n ? top : bottom, j < n ? j : last + j - n,
                            system->by_y[2 * n * k + j]);
        if (band && side == SS_SIDE_BOTH) {
            ss_band_add(band, top, carrier, -1);
            ss_band_add(band, bottom, last + carrier++, 1);
        }
        if (right_side)
            right_side[at_right ? bottom : top] = -system->f[k];
        top += at_left;
        bottom += at_right;
    }
    return TRUE;
}

static SsAttempt linearize(SsDiscretization *self, const double *u, const double *sizes)
{
    System *system = (System *)self;
    ss_band_zero(system->band);
    if (!place_conditions(system, u, system->band, NULL))
        return SS_ATTEMPT_UNDEFINED;
    for (size_t i = 0; i < system->spline->intervals; i++) {
        const SsAttempt attempt = i % 256 == 255 && ss_problem_is_cancelled(self->bvp->problem)
                                      ? SS_ATTEMPT_CANCELLED
                                      : condense(system, i, u, sizes);
        if (attempt != SS_ATTEMPT_SOLVED)
            return attempt;
    }
    for (size_t k = 0; k < band_size(system); k++)
        system->mesh_values[k] = sizes[ss_spline_offset(system->spline, k / system->block) +
                                       k % system->block % system->n];
    return ss_band_factor(system->band, system->mesh_values) ? SS_ATTEMPT_SOLVED
                                                             : SS_ATTEMPT_SINGULAR;
}

/* The Gauss points' differences as they would be corrected if δy_i were 0. */
static gboolean correct_locally(System *system, size_t interval, const double *y,
                                double *differences)
{
    const size_t n = system->n;
    const double *mass = system->base.bvp->mass;
    const double x = system->spline->x[interval], h = system->spline->x[interval + 1] - x;
    for (size_t m = 0; m < SS_GAUSS; m++) {
        double *r = differences + m * n;
        if (!ss_two_point_rhs(system->base.bvp, x + system->rule->c[m] * h, y + (m + 1) * n, r,
                              NULL))
            return FALSE;
        for (size_t i = 0; i < n; i++)
            r[i] *= h;
        for (size_t j = 0; j < n; j++) {
            const double slope = ss_gauss_apply(system->rule->slope[m], y + j, n);
            for (size_t i = 0; i < n; i++)
                r[i] -= mass[i * n + j] * slope;
        }
    }
    return solve_locally(system, interval, differences);
}

/* Solves the band, and carries the mesh points' changes to the Gauss points. */
static gboolean spread(const System *system, double *du)
{
    const size_t n = system->n;
    if (!ss_band_solve(system->band, system->mesh_values))
        return FALSE;
    for (size_t i = 0; i <= system->spline->intervals; i++) {
        double *dy = du + ss_spline_offset(system->spline, i);
        memcpy(dy, system->mesh_values + i * system->block, n * sizeof(double));
        for (size_t j = 0; i < system->spline->intervals && j < n; j++) {
            const double *response = system->response + (i * n + j) * system->local;
            for (size_t k = 0; k < system->local; k++)
                dy[n + k] += response[k] * dy[j];
            for (size_t l = 1; l <= SS_GAUSS; l++)
                dy[l * n + j] += dy[j];
        }
    }
    return TRUE;
}

static gboolean correct(SsDiscretization *self, const double *u, double *du)
{
    System *system = (System *)self;
    const size_t n = system->n;
    memset(system->mesh_values, 0, band_size(system) * sizeof(double));
    for (size_t i = 0; i < system->spline->intervals; i++) {
        const size_t offset = ss_spline_offset(system->spline, i);
        const double *y = u + offset, *y_next = y + n + system->local;
        if (!correct_locally(system, i, y, du + offset + n))
            return FALSE;
        for (size_t j = 0; j < n; j++)
            system->mesh_values[system->leading + i * system->block + j] =
                (y[j] - y_next[j]) + ss_gauss_apply(system->rule->end, y + j, n) +
                increase(system, du + offset + n, j);
    }
    return place_conditions(system, u, NULL, system->mesh_values) && spread(system, du);
}

/* The mean of |v_j| over the interval, which a thin layer's shifting a little hardly changes. */
static double mean_size(const System *system, const double *v, size_t j)
{
    const SsSpline *spline = system->spline;
    double sum = 0;
    for (size_t i = 0; i < spline->intervals; i++)
        for (size_t l = 0; l < SS_GAUSS; l++)
            sum += (spline->x[i + 1] - spline->x[i]) * system->rule->weight[l] *
                   fabs(v[ss_spline_offset(spline, i) + (l + 1) * system->n + j]);
    return sum / (spline->x[spline->intervals] - spline->x[0]);
}

static double measure_sensitivity(const System *system, double rtol, double atol)
{
    const SsSpline *spline = system->spline;
    const size_t n = system->n, count = system->base.points * n;
    memset(system->mesh_values, 0, band_size(system) * sizeof(double));
    /* The signs are irregular, so that no symmetry of the problem cancels their effect. */
    for (size_t i = 0; i < spline->intervals; i++)
        for (size_t j = 0; j < n; j++)
            system->mesh_values[system->leading + i * system->block + j] =
                (2 * ss_op_apply(SS_OP_RANDOM, (double)j, (double)i, 0) - 1) *
                (atol + rtol * fabs(spline->u[ss_spline_offset(spline, i + 1) + j]));
    g_autofree double *change = g_new0(double, count);
    if (!spread(system, change))
        return INFINITY;

    double sensitivity = 0;
    for (size_t j = 0; j < n; j++) {
        double size = atol / rtol;
        for (size_t k = j; k < count; k += n)
            size = fmax(size, fabs(spline->u[k]));
        if (system->base.bvp->form->slope_of[j] == SS_NOT_FOUND)
            sensitivity = fmax(sensitivity, mean_size(system, change, j) / size);
    }
    return sensitivity;
}

SsAttempt ss_gauss_solve(SsTwoPoint *bvp, SsSpline *spline, double rtol, double atol,
                         double *sensitivity)
{
    const size_t n = bvp->n, local = SS_GAUSS * n, intervals = spline->intervals;
    System system = {{bvp, ss_spline_points(spline), linearize, correct},
                     spline,
                     ss_gauss_rule(),
                     n,
                     local,
                     .block = n};
    for (size_t k = 0; k < n; k++) {
        system.block += bvp->form->sides[k] == SS_SIDE_BOTH;
        system.leading += (bvp->form->sides[k] & SS_SIDE_LEFT) != 0;
    }
    g_autofree double *factors = system.factors = g_new(double, intervals *local *local);
    g_autofree double *row_scale = system.row_scale = g_new(double, intervals *local);
    g_autofree size_t *pivots = system.pivots = g_new(size_t, intervals * local);
    g_autofree double *response = system.response = g_new(double, intervals *local *n);
    g_autofree double *mesh_values = system.mesh_values = g_new(double, band_size(&system));
    g_autofree double *room = system.f = g_new(double, n + 2 * n * n);
    system.by_y = room + n;
    g_autoptr(SsBand) band = system.band =
        ss_band_new(band_size(&system), system.leading + system.block - 1,
                    MAX(system.block - 1, system.block - system.leading));

    const SsAttempt attempt = ss_boundary_newton(&system.base, spline->u, rtol, atol);
    if (attempt == SS_ATTEMPT_SOLVED && sensitivity)
        *sensitivity = measure_sensitivity(&system, rtol, atol);
    return attempt;
}
