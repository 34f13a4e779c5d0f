/* Curves are followed by pseudo-arclength continuation, in coordinates that make the box a cube. */
#include "analysis/manifold.h"

#include "methods/slow-fast/split-ode.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

#define MOST (SS_MANIFOLD_MAX_FAST + 1)
#define LONGEST_STEP 0.02
#define SHORTEST_STEP 1e-6
#define LEAST_COSINE 0.995 /* between successive tangents */
#define MOST_POINTS 6000
#define SEED_LATTICE 5
#define MARGIN 0.1
#define LARGEST_CORRECTION 0.025

typedef struct {
    SsSplitOde *limit, *full;
    const SsStateBox *box;
    size_t slow_place, m; /* m = 1 + the number of fast variables */
    size_t states[MOST];
    double *z;
    SsManifold *manifold;
} Tracer;

static SsManifold *manifold_new(size_t n)
{
    SsManifold *manifold = g_new(SsManifold, 1);
    *manifold = (SsManifold){n,
                             g_array_new(FALSE, FALSE, sizeof(double)),
                             g_array_new(FALSE, FALSE, sizeof(double)),
                             g_array_new(FALSE, FALSE, sizeof(SsSheet)),
                             g_array_new(FALSE, FALSE, sizeof(guint)),
                             g_array_new(FALSE, FALSE, sizeof(guint))};
    return manifold;
}

void ss_manifold_free(SsManifold *manifold)
{
    g_array_unref(manifold->points);
    g_array_unref(manifold->corrected);
    g_array_unref(manifold->sheets);
    g_array_unref(manifold->folds);
    g_array_unref(manifold->hopfs);
    g_free(manifold);
}

static double width(const SsStateBox *box, size_t state)
{
    return box->high[state] - box->low[state];
}

/* Solves [∂g/∂u; row] x = b at the current point. */
static gboolean solve_bordered(const Tracer *tracer, const double *row, double *b)
{
    const SsSplitOde *ode = tracer->limit;
    const size_t m = tracer->m;
    double a[MOST * MOST];
    size_t order[MOST];
    for (size_t j = 0; j < m; j++) {
        for (size_t i = 0; i + 1 < m; i++)
            a[i * m + j] = width(tracer->box, tracer->states[j]) *
                           (j == 0 ? ode->g_x[i * ode->split->n_slow + tracer->slow_place]
                                   : ode->g_y[i * (m - 1) + j - 1]);
        a[(m - 1) * m + j] = row[j];
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(a, m, m);
    gsl_vector_view x = gsl_vector_view_array(b, m);
    gsl_permutation rows = {m, order};
    int sign;
    gsl_linalg_LU_decomp(&matrix.matrix, &rows, &sign);
    return gsl_linalg_LU_svx(&matrix.matrix, &rows, &x.vector) == 0 && isfinite(b[0] + b[m - 1]);
}

/* Newton's method within the plane across `direction`. Leaves the current point at the root. */
static gboolean settle(Tracer *tracer, const double *direction, int iterations)
{
    for (int k = 0; k < iterations; k++) {
        double step[MOST] = {0}, size = 0;
        if (!ss_split_ode_move(tracer->limit, tracer->box->t, tracer->z))
            return FALSE;
        memcpy(step, tracer->limit->g, (tracer->m - 1) * sizeof *step);
        if (!solve_bordered(tracer, direction, step))
            return FALSE;
        for (size_t j = 0; j < tracer->m; j++) {
            tracer->z[tracer->states[j]] -= step[j] * width(tracer->box, tracer->states[j]);
            size += fabs(step[j]);
        }
        if (size < 1e-8)
            return TRUE;
    }
    return FALSE;
}

/* The unit tangent on the side of `tangent`, which it replaces. Returns the cosine between them. */
static double turn(const Tracer *tracer, double *tangent)
{
    double next[MOST] = {0}, length = 0;
    next[tracer->m - 1] = 1;
    if (!solve_bordered(tracer, tangent, next))
        return 0;
    for (size_t j = 0; j < tracer->m; j++)
        length += next[j] * next[j];
    for (size_t j = 0; j < tracer->m; j++)
        tangent[j] = next[j] / sqrt(length);
    return 1 / sqrt(length);
}

/* y = φ + g_y⁻¹ (ε E dφ/ds − g(x, φ, ε)), where dφ/ds = −g_y⁻¹ (g_s + g_x f). */
static void add_corrected(Tracer *tracer)
{
    SsSplitOde *ode = tracer->limit;
    const SsSplit *split = ode->split;
    double shift[MOST];
    for (size_t i = 0; i < split->n_fast; i++) {
        shift[i] = ode->g_s[i];
        for (size_t j = 0; j < split->n_slow; j++)
            shift[i] += ode->g_x[i * split->n_slow + j] * ode->f[j];
    }
    gboolean small = ss_split_ode_divide(ode, shift) &&
                     ss_split_ode_move(tracer->full, tracer->box->t, tracer->z);
    for (size_t i = 0; i < split->n_fast; i++)
        shift[i] = -(split->is_algebraic[i] ? 0 : ode->eps * shift[i]) - tracer->full->g[i];
    small = small && ss_split_ode_divide(ode, shift);
    GArray *corrected =
        g_array_append_vals(tracer->manifold->corrected, tracer->z, (guint)split->n);
    double *z = &g_array_index(corrected, double, corrected->len - split->n);
    for (size_t i = 0; i < split->n_fast; i++)
        small &= fabs(shift[i]) < LARGEST_CORRECTION * width(tracer->box, split->fast[i]);
    for (size_t i = 0; i < split->n_fast; i++)
        z[split->fast[i]] += small ? shift[i] : NAN;
}

static SsSheet sheet_of(SsSplitOde *ode, double complex leading)
{
    if (ss_is_rotation(leading))
        return SS_SHEET_NEUTRAL;
    return ode->sense * creal(leading) < 0 ? SS_SHEET_ATTRACTING : SS_SHEET_REPELLING;
}

static void add_point(SsManifold *manifold, const double *z, SsSheet sheet)
{
    g_array_append_vals(manifold->points, z, (guint)manifold->n);
    g_array_append_val(manifold->sheets, sheet);
}

static double distance_to(const Tracer *tracer, guint point)
{
    const double *z = &g_array_index(tracer->manifold->points, double, point * tracer->manifold->n);
    double sum = 0;
    for (size_t j = 0; j < tracer->m; j++) {
        const size_t i = tracer->states[j];
        sum += pow((z[i] - tracer->z[i]) / width(tracer->box, i), 2);
    }
    return sqrt(sum);
}

/* Variables that are not on show have a box that only gives their scale. */
static gboolean is_inside(const Tracer *tracer)
{
    for (size_t j = 0; j < tracer->m; j++) {
        const size_t i = tracer->states[j];
        const double place = (tracer->z[i] - tracer->box->low[i]) / width(tracer->box, i);
        if (fabs(place - 0.5) > (j == 0 ? 0.5 + 4 * MARGIN : 1.5))
            return FALSE;
    }
    return TRUE;
}

static void follow(Tracer *tracer, const double *seed, const double *first_tangent, double sense)
{
    SsManifold *manifold = tracer->manifold;
    const guint first = manifold->sheets->len;
    g_autofree double *last = g_memdup2(seed, manifold->n * sizeof *seed);
    double tangent[MOST] = {0}, h = 0;
    for (size_t j = 0; j < tracer->m; j++)
        tangent[j] = sense * first_tangent[j];
    SsSheet before = SS_SHEET_GAP;
    while (manifold->sheets->len < MOST_POINTS) {
        double next[MOST];
        memcpy(next, tangent, sizeof next);
        memcpy(tracer->z, last, manifold->n * sizeof *last);
        for (size_t j = 0; j < tracer->m; j++)
            tracer->z[tracer->states[j]] += h * tangent[j] * width(tracer->box, tracer->states[j]);
        const gboolean smooth = settle(tracer, tangent, 6) && turn(tracer, next) > LEAST_COSINE;
        const double complex leading = smooth ? ss_split_ode_leading(tracer->limit) : 0;
        const SsSheet sheet = sheet_of(tracer->limit, leading);
        const gboolean folds = next[0] * tangent[0] < 0, changes = before && sheet != before;
        if (!smooth && h < SHORTEST_STEP)
            break;
        /* Short steps place the special points well. */
        if (!smooth || ((folds || changes) && h > LONGEST_STEP / 30)) {
            h /= 3;
            continue;
        }
        if (h > 0 && (folds || (changes && cimag(leading) != 0)))
            g_array_append_val(folds ? manifold->folds : manifold->hopfs, manifold->sheets->len);
        add_point(manifold, tracer->z, before = sheet);
        add_corrected(tracer);
        memcpy(last, tracer->z, manifold->n * sizeof *last);
        memcpy(tangent, next, sizeof next);
        if (!is_inside(tracer) ||
            (manifold->sheets->len > first + 20 && distance_to(tracer, first) < h))
            break;
        h = h > 0 ? MIN(2 * h, LONGEST_STEP) : LONGEST_STEP;
    }
    add_point(manifold, last, SS_SHEET_GAP);
    g_array_append_vals(manifold->corrected, last, (guint)manifold->n);
}

/* Follows the curve through the root nearest to tracer->z, unless it is known. */
static void try_seed(Tracer *tracer, size_t held)
{
    double tangent[MOST] = {0};
    tangent[held] = 1;
    if (!settle(tracer, tangent, 25) || !is_inside(tracer) || turn(tracer, tangent) == 0)
        return;
    for (guint k = 0; k < tracer->manifold->sheets->len; k++)
        if (distance_to(tracer, k) < LONGEST_STEP)
            return;
    g_autofree double *seed = g_memdup2(tracer->z, tracer->manifold->n * sizeof(double));
    const guint first = tracer->manifold->sheets->len;
    follow(tracer, seed, tangent, 1);
    const gboolean closed = is_inside(tracer) && distance_to(tracer, first) < LONGEST_STEP;
    if (!closed)
        follow(tracer, seed, tangent, -1);
}

static gboolean has_manifold(const SsProblem *problem)
{
    const SsSplit *split = ss_split_of(problem->model, NULL);
    return split && split->n_slow > 0 && split->n_fast <= SS_MANIFOLD_MAX_FAST && split->n <= 100;
}

SsManifold *ss_manifold_curves(const SsProblem *problem, const SsStateBox *box, size_t slow,
                               const double *starts, size_t n_starts)
{
    if (!has_manifold(problem))
        return NULL;
    g_autoptr(SsSplitOde) limit = ss_split_ode_new(problem, 0);
    g_autoptr(SsSplitOde) full = ss_split_ode_new(problem, SS_KEEP_SMALL);
    const SsSplit *split = limit->split;
    g_autofree double *z = g_memdup2(box->center, split->n * sizeof(double));
    Tracer tracer = {limit, full, box, 0, split->n_fast + 1, {slow}, z, manifold_new(split->n)};
    for (size_t i = 0; i < split->n_slow; i++)
        tracer.slow_place = split->slow[i] == slow ? i : tracer.slow_place;
    for (size_t j = 0; j < split->n_fast; j++)
        tracer.states[j + 1] = split->fast[j];

    for (size_t k = 0; k < n_starts + (size_t)SEED_LATTICE * SEED_LATTICE; k++) {
        const size_t cell = k - MIN(k, n_starts), column = cell / SEED_LATTICE;
        for (size_t j = 0; j < tracer.m; j++) {
            const size_t i = tracer.states[j];
            const size_t place = j == 0 ? column : (cell + (j - 1) * column) % SEED_LATTICE;
            z[i] = k < n_starts
                       ? starts[k * split->n + i]
                       : box->low[i] + width(box, i) * ((double)place + 0.47) / SEED_LATTICE;
        }
        try_seed(&tracer, 0);
    }
    return tracer.manifold;
}

/* Solves the one equation g = 0 for a state. `slope` points at the derivative by it. */
static gboolean solve_for(SsSplitOde *ode, const SsStateBox *box, size_t state, const double *slope,
                          double *z)
{
    for (int k = 0; k < 20 && ss_split_ode_move(ode, box->t, z); k++) {
        const double step = *ode->g / *slope;
        z[state] -= step;
        if (fabs(step) < 1e-8 * width(box, state))
            return TRUE;
    }
    return FALSE;
}

static const double *slope_by(const SsSplitOde *ode, size_t state)
{
    for (size_t i = 0; i < ode->split->n_slow; i++)
        if (ode->split->slow[i] == state)
            return ode->g_x + i;
    return ode->g_y;
}

/* The surface is a graph over the other two if g changes steadily along this state. */
static double steadiness(SsSplitOde *ode, const SsStateBox *box, const size_t *states, size_t which,
                         double *z)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t cell = 0; cell < 125; cell++) {
        for (size_t j = 0, rest = cell; j < 3; j++, rest /= 5)
            z[states[j]] = box->low[states[j]] + width(box, states[j]) * (double)(rest % 5) / 4;
        if (ss_split_ode_move(ode, box->t, z)) {
            low = fmin(low, *slope_by(ode, states[which]) * width(box, states[which]));
            high = fmax(high, *slope_by(ode, states[which]) * width(box, states[which]));
        }
    }
    return low * high > 0 ? fmin(fabs(low), fabs(high)) : 0;
}

SsManifold *ss_manifold_surface(const SsProblem *problem, const SsStateBox *box,
                                const size_t *states, size_t side)
{
    if (!has_manifold(problem) || problem->model->slow_fast->n_fast != 1)
        return NULL;
    g_autoptr(SsSplitOde) ode = ss_split_ode_new(problem, 0);
    g_autofree double *z = g_memdup2(box->center, ode->split->n * sizeof(double));
    size_t solved = 0;
    double best = -1;
    for (size_t j = 0; j < 3; j++) {
        const double score =
            steadiness(ode, box, states, j, z) + (states[j] == ode->split->fast[0] ? DBL_MIN : 0);
        solved = score > best ? j : solved;
        best = fmax(best, score);
    }
    const size_t a = states[(solved + 1) % 3], b = states[(solved + 2) % 3], c = states[solved];
    SsManifold *manifold = manifold_new(ode->split->n);
    for (size_t row = 0; row < side; row++) {
        for (size_t column = 0; column < side; column++) {
            z[a] = box->low[a] + width(box, a) * (double)column / (double)(side - 1);
            z[b] = box->low[b] + width(box, b) * (double)row / (double)(side - 1);
            z[c] = box->center[c];
            const gboolean found = solve_for(ode, box, c, slope_by(ode, c), z) &&
                                   z[c] >= box->low[c] && z[c] <= box->high[c];
            add_point(manifold, z, found ? sheet_of(ode, ss_split_ode_leading(ode)) : SS_SHEET_GAP);
        }
    }
    return manifold;
}
