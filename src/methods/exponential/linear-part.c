#include "methods/exponential/linear-part.h"

#include "methods/exponential/krylov.h"
#include "methods/exponential/slope-map.h"
#include "numeric/matrix-function.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_cblas.h>
#include <math.h>

/* Above this size a Krylov space is cheaper than the matrix functions themselves. It does not
 * serve for constraints, which leaves the dense way up to the second size. */
#define SMALL 24
#define MAX_DENSE 200

typedef enum {
    JACOBIAN,
    DIAGONAL,
    START,
    GIVEN,
} Source;

const char *const ss_linear_part_names[] = {"jacobian", "diagonal", "start", NULL};

struct SsLinearPart {
    SsOde *ode;
    Source source;
    gboolean is_chosen;
    double h;
    SsSlopeMap *map;

    SsKrylov *krylov; /* for a sparse A, and then `a` is J on the pattern */
    size_t block;     /* else A is block diagonal, with blocks of size 1 or n */
    double *a, *previous;
    size_t entries;
    double *phi; /* of hA/SS_INTERVALS, block by block */
    guint n_phi; /* how many of each block's are current */
    double *scratch;
};

static Source source_of(const SsOptions *options)
{
    return ss_options_given(options, "matrix") ? GIVEN
                                               : (Source)ss_options_choice(options, "linear");
}

static gboolean check(const SsOde *ode, const SsOptions *options, GError **error)
{
    size_t count, n = ode->n;
    ss_options_reals(options, "matrix", &count);
    if (count > 1 && count != n && count != n * n)
        return ss_bad_input(error, _("The matrix needs 1, %zu or %zu numbers, but has %zu."), n,
                            n * n, count);
    Source source = source_of(options);
    if (source == DIAGONAL && (!ode->mass_is_diagonal || ode->mass_is_singular))
        return ss_not_applicable(error, _("A diagonal linear part needs one derivative in each "
                                          "equation."));
    if (source != GIVEN && ode->mass_is_singular && n > MAX_DENSE)
        return ss_not_applicable(
            error, _("With constraints, the matrix exponential is limited to %d unknowns."),
            MAX_DENSE);
    return TRUE;
}

gboolean ss_linear_part_applies(const SsProblem *problem, const SsOptions *options, GError **error)
{
    if (!problem->system->equations.mass)
        return TRUE;
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    return !ode || check(ode, options, error);
}

SsLinearPart *ss_linear_part_new(SsOde *ode, const SsOptions *options, GError **error)
{
    if (!check(ode, options, error))
        return NULL;
    size_t count, n = ode->n;
    const double *given = ss_options_reals(options, "matrix", &count);
    SsLinearPart *part = g_new0(SsLinearPart, 1);
    part->ode = ode;
    part->source = source_of(options);
    part->map = ss_slope_map_new(ode);
    if (part->source == GIVEN || part->source == DIAGONAL)
        part->block = count > n ? n : 1;
    else if (n <= SMALL || ode->mass_is_singular)
        part->block = n;
    else
        part->krylov = ss_krylov_new(ode);

    part->entries = part->krylov ? ode->pattern.n_entries : n * part->block;
    part->a = g_new0(double, 2 * part->entries + 2 * n);
    part->previous = part->a + part->entries;
    part->scratch = part->previous + part->entries;
    if (!part->krylov)
        part->phi = g_new(double, (SS_MAX_FORCING_TERMS + 1) * part->entries);
    for (size_t i = 0; count > 0 && i < part->entries; i++)
        part->a[i] = -given[i % count];
    part->is_chosen = part->source == GIVEN;
    return part;
}

void ss_linear_part_free(SsLinearPart *part)
{
    if (!part)
        return;
    g_clear_pointer(&part->krylov, ss_krylov_free);
    ss_slope_map_free(part->map);
    g_free(part->a);
    g_free(part->phi);
    g_free(part);
}

static void take_diagonal(SsLinearPart *part)
{
    const SsOde *ode = part->ode;
    for (size_t i = 0; i < ode->n; i++)
        for (int e = ode->pattern.column_start[i]; e < ode->pattern.column_start[i + 1]; e++)
            if ((size_t)ode->pattern.row[e] == i)
                part->a[i] = ode->jacobian[e] / ode->mass_diagonal[i];
}

static void take_columns(SsLinearPart *part)
{
    size_t n = part->ode->n;
    double *unit = part->scratch, *column = unit + n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++)
            unit[i] = i == j;
        ss_slope_map_linear(part->map, unit, column);
        for (size_t i = 0; i < n; i++)
            part->a[i * n + j] = column[i];
    }
}

static gboolean choose(SsLinearPart *part, double t, const double *y)
{
    if (!ss_ode_linearize(part->ode, t, y) || !ss_slope_map_prepare(part->map, t, y))
        return FALSE;
    if (part->krylov)
        memcpy(part->a, part->ode->jacobian, part->entries * sizeof(double));
    else if (part->source == DIAGONAL)
        take_diagonal(part);
    else
        take_columns(part);
    part->is_chosen = part->source == START;
    return TRUE;
}

gboolean ss_linear_part_prepare(SsLinearPart *part, double t, const double *y, double h)
{
    if (!part->is_chosen && !choose(part, t, y))
        return FALSE;
    size_t bytes = part->entries * sizeof(double);
    if (h == part->h && memcmp(part->a, part->previous, bytes) == 0)
        return TRUE;
    memcpy(part->previous, part->a, bytes);
    part->n_phi = 0;
    gboolean ready = !part->krylov || ss_krylov_prepare(part->krylov, part->a, h);
    part->h = ready ? h : NAN;
    return ready;
}

void ss_linear_part_apply(SsLinearPart *part, const double *v, double *out)
{
    size_t m = part->block;
    if (part->krylov) {
        ss_pattern_multiply(&part->ode->pattern, part->a, v, out);
        ss_slope_map_solve(part->map, NULL, out);
        return;
    }
    for (size_t i = 0; i < part->ode->n; i += m)
        ss_matrix_apply(m, part->a + i * m, v + i, out + i);
}

static double *phi_of(const SsLinearPart *part, size_t row)
{
    return part->phi + row * part->block * (SS_MAX_FORCING_TERMS + 1);
}

static gboolean find_phi(SsLinearPart *part, guint count)
{
    size_t m = part->block;
    for (size_t i = 0; count > part->n_phi && i < part->ode->n; i += m)
        if (!ss_matrix_phi(m, part->h / SS_INTERVALS, part->a + i * m, count - 1, phi_of(part, i)))
            return FALSE;
    part->n_phi = MAX(part->n_phi, count);
    return TRUE;
}

/* out += weight · φ_k v. */
static void add_phi(const SsLinearPart *part, size_t k, double weight, const double *v, double *out)
{
    size_t m = part->block;
    for (size_t first = 0; first < part->ode->n; first += m) {
        const double *phi = phi_of(part, first) + k * m * m;
        for (size_t i = 0; i < m; i++)
            for (size_t j = 0; j < m; j++)
                out[first + i] += weight * phi[i * m + j] * v[first + j];
    }
}

/* Over an interval δ,  v⁺ = φ₀ v + Σ j! δ^{j+1} φ_{j+1} p_j;  then p is expanded about its end. */
gboolean ss_linear_part_respond(SsLinearPart *part, double *p, size_t terms, const double *y,
                                double *v)
{
    size_t n = part->ode->n;
    memset(v, 0, (SS_INTERVALS + 1) * n * sizeof *v);
    if (part->krylov)
        return ss_krylov_respond(part->krylov, p, terms, y, SS_INTERVALS, v);
    /* One more than needed now, as an error estimate asks for it next. */
    if (terms + 1 > part->n_phi && !find_phi(part, (guint)MIN(terms + 2, SS_MAX_FORCING_TERMS + 1)))
        return FALSE;

    const double delta = 1.0 / SS_INTERVALS;
    for (size_t interval = 0; interval < SS_INTERVALS; interval++, v += n) {
        add_phi(part, 0, 1, v, v + n);
        double weight = delta;
        for (size_t j = 0; j < terms; j++) {
            add_phi(part, j + 1, weight, p + j * n, v + n);
            weight *= delta * (double)(j + 1);
        }
        for (size_t k = 0; k + 1 < terms; k++)
            for (size_t j = terms - 1; j > k; j--)
                cblas_daxpy((int)n, delta, p + j * n, 1, p + (j - 1) * n, 1);
    }
    return TRUE;
}
