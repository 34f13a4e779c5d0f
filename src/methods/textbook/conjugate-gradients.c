/* Miranker, Numerical Methods for Stiff Equations and Singular Perturbation Problems,
 * section 2.3.2:
 *
 *     a = (r, r) / (Bp, p),    x ← x + a p,    r ← r − a Bp,    p ← r + (r, r) / (r_old, r_old) p.
 *
 * For the normal equations Bᵀ D B x = Bᵀ D b, where D evens out the rows, s = Bᵀ D r takes the
 * place of r in a and p, and (Bp, D Bp) that of (Bp, p). */
#include "methods/textbook/conjugate-gradients.h"

#include <math.h>

/* A prediction that is so much larger than b would leave little but its rounding error. */
#define LARGEST_PREDICTION 1e10

struct SsCg {
    SsPattern pattern;
    GCancellable *cancellable;
    double *matrix;
    gboolean normal;
    SsCgRecord record;
    double *d, *x, *r, *s, *p, *q;
};

SsCg *ss_cg_new(const SsPattern *pattern, GCancellable *cancellable)
{
    size_t n = pattern->n;
    SsCg *cg = g_new0(SsCg, 1);
    cg->pattern = *pattern;
    cg->cancellable = cancellable;
    cg->matrix = g_new(double, pattern->n_entries);
    cg->d = g_new(double, 6 * n);
    cg->x = cg->d + n;
    cg->r = cg->x + n;
    cg->s = cg->r + n;
    cg->p = cg->s + n;
    cg->q = cg->p + n;
    return cg;
}

void ss_cg_free(SsCg *cg)
{
    if (!cg)
        return;
    g_free(cg->matrix);
    g_free(cg->d);
    g_free(cg);
}

SsCgRecord ss_cg_record(const SsCg *cg)
{
    return cg->record;
}

static int compare_rows(gconstpointer a, gconstpointer b)
{
    return *(const int *)a - *(const int *)b;
}

static double entry(const SsCg *cg, int row, int column)
{
    const int *rows = cg->pattern.row, *start = cg->pattern.column_start + column;
    const int *found =
        bsearch(&row, rows + start[0], start[1] - start[0], sizeof row, compare_rows);
    return found ? cg->matrix[found - rows] : 0;
}

static gboolean is_symmetric(const SsCg *cg)
{
    const SsPattern *pattern = &cg->pattern;
    for (int j = 0; j < (int)pattern->n; j++)
        for (int e = pattern->column_start[j]; e < pattern->column_start[j + 1]; e++)
            if (fabs(cg->matrix[e] - entry(cg, j, pattern->row[e])) > 1e-12 * fabs(cg->matrix[e]))
                return FALSE;
    return TRUE;
}

static void use_normal_equations(SsCg *cg)
{
    cg->normal = cg->record.used_normal_equations = TRUE;
    memset(cg->d, 0, cg->pattern.n * sizeof *cg->d);
    for (size_t e = 0; e < cg->pattern.n_entries; e++)
        cg->d[cg->pattern.row[e]] += cg->matrix[e] * cg->matrix[e];
    for (size_t i = 0; i < cg->pattern.n; i++)
        cg->d[i] = 1 / cg->d[i];
}

void ss_cg_set_matrix(SsCg *cg, double a, const double *m, double b, const double *j)
{
    for (size_t e = 0; e < cg->pattern.n_entries; e++)
        cg->matrix[e] = a * m[e] + b * j[e];
    cg->normal = FALSE;
    if (!is_symmetric(cg))
        use_normal_equations(cg);
}

static double dot(const SsCg *cg, const double *u, const double *v)
{
    double sum = 0;
    for (size_t i = 0; i < cg->pattern.n; i++)
        sum += u[i] * v[i];
    return sum;
}

/* The square of the norm in which residuals are measured. */
static double squared_size(const SsCg *cg, const double *r)
{
    if (!cg->normal)
        return dot(cg, r, r);
    double sum = 0;
    for (size_t i = 0; i < cg->pattern.n; i++)
        sum += r[i] * cg->d[i] * r[i];
    return sum;
}

static const double *descent(SsCg *cg)
{
    if (!cg->normal)
        return cg->r;
    const SsPattern *pattern = &cg->pattern;
    for (size_t j = 0; j < pattern->n; j++) {
        cg->s[j] = 0;
        for (int e = pattern->column_start[j]; e < pattern->column_start[j + 1]; e++)
            cg->s[j] += cg->matrix[e] * cg->d[pattern->row[e]] * cg->r[pattern->row[e]];
    }
    return cg->s;
}

/* Sets x to the first terms of Σ (I − B)^j b, and r to its residual, which is the next term. */
static void sum_series(SsCg *cg, guint terms, const double *b)
{
    size_t n = cg->pattern.n;
    memset(cg->x, 0, n * sizeof *cg->x);
    memcpy(cg->r, b, n * sizeof *b);
    for (guint j = 0; j < terms; j++) {
        ss_pattern_multiply(&cg->pattern, cg->matrix, cg->r, cg->q);
        for (size_t i = 0; i < n; i++) {
            cg->x[i] += cg->r[i];
            cg->r[i] -= cg->q[i];
        }
    }
}

static void predict(SsCg *cg, guint degree, const double *b)
{
    sum_series(cg, degree > 0 ? degree + 1 : 0, b);
    if (!(sqrt(dot(cg, cg->x, cg->x)) <= LARGEST_PREDICTION * sqrt(dot(cg, b, b))))
        sum_series(cg, 0, b);
}

static gboolean iterate(SsCg *cg, SsCgPlan plan, const double *b)
{
    size_t n = cg->pattern.n;
    double goal = plan.reduction * plan.reduction * squared_size(cg, b), old = INFINITY;
    memset(cg->p, 0, n * sizeof *cg->p);
    for (size_t step = 0; !(squared_size(cg, cg->r) <= goal); step++) {
        if (step == plan.max_steps || g_cancellable_is_cancelled(cg->cancellable))
            return FALSE;
        const double *s = descent(cg);
        double now = dot(cg, s, s), kept = now / old;
        for (size_t i = 0; i < n; i++)
            cg->p[i] = s[i] + kept * cg->p[i];
        ss_pattern_multiply(&cg->pattern, cg->matrix, cg->p, cg->q);
        double curvature = cg->normal ? squared_size(cg, cg->q) : dot(cg, cg->q, cg->p);
        if (!(curvature > 0)) {
            if (cg->normal)
                return FALSE;
            use_normal_equations(cg);
            return iterate(cg, plan, b);
        }
        double a = now / curvature;
        for (size_t i = 0; i < n; i++) {
            cg->x[i] += a * cg->p[i];
            cg->r[i] -= a * cg->q[i];
        }
        old = now;
        cg->record.steps++;
    }
    return TRUE;
}

gboolean ss_cg_solve(SsCg *cg, SsCgPlan plan, double *b)
{
    predict(cg, plan.prediction, b);
    gboolean converged = iterate(cg, plan, b);
    memcpy(b, cg->x, cg->pattern.n * sizeof *b);
    return converged;
}
