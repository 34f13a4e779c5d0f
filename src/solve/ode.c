#include "model/outline.h"
#include "solve/dense.h"
#include "solve/ode-private.h"

#include <math.h>
#include <string.h>

static double *carve(double **free_numbers, size_t count)
{
    *free_numbers += count;
    return *free_numbers - count;
}

static void bind_mass(SsOde *ode, double *mass, double *diagonal)
{
    const SsPattern *pattern = &ode->pattern;
    const gboolean given = ode->system->equations.mass != NULL;
    if (given) {
        g_autoptr(SsEvaluator) evaluator =
            ss_evaluator_new(ode->priv->linearization->mass_tape, ode->parameters);
        ss_evaluator_run(evaluator, 0, diagonal, mass);
    }
    gboolean ones = TRUE, zeros = FALSE, coupled = FALSE;
    for (size_t j = 0; j < ode->n; j++) {
        for (int k = pattern->column_start[j]; k < pattern->column_start[j + 1]; k++) {
            if ((size_t)pattern->row[k] == j)
                diagonal[j] = mass[k] = given ? mass[k] : 1;
            else
                coupled |= mass[k] != 0;
        }
        ones &= diagonal[j] == 1;
        zeros |= diagonal[j] == 0;
    }
    if (coupled || zeros)
        ode->priv->constraints = ss_constraints_find(pattern, mass);
    ode->mass = mass;
    ode->mass_diagonal = diagonal;
    ode->mass_is_diagonal = !coupled;
    ode->mass_is_identity = ones && !coupled;
    ode->mass_is_singular = ode->priv->constraints != NULL;
}

SsOde *ss_ode_new_for(const SsProblem *problem, const SsSystem *system)
{
    const SsLinearization *linearization = ss_system_outline(system);
    if (!linearization)
        return NULL;
    const size_t n = system->equations.n, m = system->equations.n_parameters;
    const size_t entries = linearization->n_entries;

    SsOdePrivate *priv = g_new0(SsOdePrivate, 1);
    priv->linearization = linearization;
    priv->numbers = g_new0(double, m + (7 + SS_ODE_SCRATCH) * n + 3 * entries + 1);
    double *free_numbers = priv->numbers;
    priv->parameters = carve(&free_numbers, m);
    priv->linear = carve(&free_numbers, 2 * n + entries);
    priv->own_linear = carve(&free_numbers, 2 * n + entries);
    priv->fault_y = carve(&free_numbers, n);
    priv->scratch = carve(&free_numbers, SS_ODE_SCRATCH * n);
    memcpy(priv->parameters, problem->parameters,
           problem->system->equations.n_parameters * sizeof(double));

    SsOde *ode = g_new(SsOde, 1);
    *ode = (SsOde){
        .n = n,
        .system = ss_system_ref(system),
        .parameters = priv->parameters,
        .rtol = problem->rtol,
        .atol = problem->atol,
        .atols = carve(&free_numbers, n),
        .start = problem->t0,
        .span = problem->t1 - problem->t0,
        .tests_every_step = problem->tests_every_step,
        .pass = problem->pass,
        .pattern = {n, entries, linearization->column_start, linearization->row,
                    linearization->elimination, linearization->plan},
        .f = priv->linear,
        .f_t = priv->linear + n,
        .jacobian = priv->linear + 2 * n,
        .rhs = ss_evaluator_new(system->rhs_tape, priv->parameters),
        .priv = priv,
    };
    const double *atols = problem->pass ? problem->pass->atols : NULL;
    for (size_t i = 0; i < n; i++)
        ode->atols[i] = atols ? atols[i] : problem->atol;
    bind_mass(ode, free_numbers, free_numbers + entries);
    return ode;
}

SsOde *ss_ode_new(const SsProblem *problem)
{
    return ss_ode_new_for(problem, problem->system);
}

void ss_ode_free(SsOde *ode)
{
    if (!ode)
        return;
    SsOdePrivate *priv = ode->priv;
    g_clear_pointer(&priv->linearizer, ss_evaluator_free);
    g_clear_pointer(&priv->constraints, ss_constraints_free);
    g_clear_pointer(&priv->mass_factors, ss_pencil_free);
    g_free(priv->numbers);
    g_free(priv);
    ss_evaluator_free(ode->rhs);
    ss_system_unref((SsSystem *)ode->system);
    g_free(ode);
}

void ss_ode_parameters_changed(SsOde *ode)
{
    ss_evaluator_set_parameters(ode->rhs, ode->parameters);
    if (ode->priv->linearizer)
        ss_evaluator_set_parameters(ode->priv->linearizer, ode->parameters);
}

/* Keeps the point, so that a failure can be explained. Returns FALSE. */
static gboolean note_fault(SsOde *ode, double t, const double *y)
{
    for (size_t i = 0; i < ode->n; i++)
        if (!isfinite(y[i]))
            return FALSE;
    for (size_t i = 0; i < ode->n; i++)
        ode->priv->fault_y[i] = y[i];
    ode->priv->fault_t = t;
    ode->priv->has_fault = TRUE;
    return FALSE;
}

void ss_ode_forget_fault(SsOde *ode)
{
    ode->priv->has_fault = FALSE;
}

gboolean ss_ode_rhs(SsOde *ode, double t, const double *y, double *f)
{
    ode->work.evaluations++;
    return ss_evaluator_run(ode->rhs, t, y, f) || note_fault(ode, t, y);
}

static gboolean linearize_into(SsOde *ode, double t, const double *y, double *out)
{
    SsOdePrivate *priv = ode->priv;
    if (!priv->linearizer) {
        const SsLinearization *linearization = ss_system_linearization(ode->system);
        priv->is_too_large = !linearization;
        if (!linearization)
            return FALSE;
        priv->linearizer = ss_evaluator_new(linearization->tape, ode->parameters);
    }
    ode->work.jacobians++;
    if (ss_evaluator_run(priv->linearizer, t, y, out))
        return TRUE;
    if (!ss_all_finite(out, ode->n))
        return note_fault(ode, t, y);

    /* An infinite slope, as of √y at 0, holds at this point alone and says nothing of the step. */
    for (size_t k = ode->n; k < 2 * ode->n + ode->pattern.n_entries; k++)
        if (!isfinite(out[k]))
            out[k] = 0;
    return TRUE;
}

gboolean ss_ode_linearize(SsOde *ode, double t, const double *y)
{
    return linearize_into(ode, t, y, ode->priv->linear);
}

gboolean ss_ode_linearize_aside(SsOde *ode, double t, const double *y)
{
    return linearize_into(ode, t, y, ode->priv->own_linear);
}

void ss_ode_apply_mass(const SsOde *ode, const double *v, double *out)
{
    if (!ode->mass_is_diagonal) {
        ss_pattern_multiply(&ode->pattern, ode->mass, v, out);
        return;
    }
    for (size_t i = 0; i < ode->n; i++)
        out[i] = ode->mass_diagonal[i] * v[i];
}

void ss_ode_raise_atols(SsOde *ode, const double *y)
{
    if (!ode->pass || !ode->pass->atols)
        return;
    /* Constraints pass the largest variable's rounding on to the others. */
    const double least = ss_ode_least_atol(ode, y);
    const double *ceilings = ode->pass->ceilings;
    for (size_t i = 0; i < ode->n; i++) {
        const double wanted = MAX(least, SS_ROUNDING_SHARE * fabs(y[i]));
        if (wanted > ode->atols[i])
            ode->pass->atols[i] = ode->atols[i] = ceilings ? MIN(wanted, ceilings[i]) : wanted;
    }
}

double ss_ode_least_atol(const SsOde *ode, const double *y)
{
    double largest = 0;
    for (size_t i = 0; i < ode->n && ode->mass_is_singular; i++)
        largest = MAX(largest, fabs(y[i]));
    return 100 * DBL_EPSILON * largest;
}

double ss_ode_norm(const SsOde *ode, const double *error, const double *a, const double *b)
{
    double sum = 0, greatest = 0;
    for (size_t i = 0; i < ode->n; i++) {
        const double size = MAX(fabs(a[i]), fabs(b[i]));
        const double scale = ode->atols[i] + ode->rtol * size;
        const double ratio = error[i] / MAX(scale, DBL_MIN);
        sum += ratio * ratio;
        greatest = MAX(greatest, ratio * ratio);
    }
    return ss_norm_of_squares(ode->n, sum, greatest);
}
