/* Certaine's method with a trigonometric in place of an algebraic polynomial: Miranker, Numerical
 * Methods for Stiff Equations and Singular Perturbation Problems, section 4.3. For y' = Ay + g(y,
 * t),
 *
 *     y(t + s) = exp(As) y(t) + ∫ exp(A(s − σ)) g(t + σ) dσ.
 *
 * g is sampled at a few equally spaced points. There each known high frequency ω looks like a low
 * one, its alias; the number of points is chosen to keep the aliases apart. Fitting σ^p exp(iωσ) to
 * the samples undoes the aliasing, and the integral is then exact. */
#include "methods/oscillatory/carrier.h"
#include "methods/oscillatory/doubts.h"
#include "methods/sources.h"
#include "methods/table.h"
#include "numeric/matrix-function.h"
#include "solve/dense.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>
#include <string.h>

#define MOST SS_PROJECTORS_LIMIT
#define MOST_FREQUENCIES 12 /* more make the fit ill-conditioned */
#define POWERS 3            /* a quadratic amplitude for each */
#define DEFAULT_STEPS 50    /* for the amplitudes to be nearly quadratic in each */
#define MOST_STEPS 20000    /* all their fits are kept */
#define ITERATIONS 40       /* of Picard, which contracts by about h times the slow rates */
#define DOUBTFUL 1e-2       /* the share of g that a fit may miss */

#define BAND_SAMPLES 24           /* in a turn, which finds an extreme to 1% */
#define SAME_IN_STEP 0.3          /* radians of drift that a quadratic amplitude can follow */
#define LEAST_SINGULAR_VALUE 1e-7 /* of the largest; smaller ones magnify noise */
/* g is f less its linear part, and may be only rounding of that. */
#define CANCELLATION 1e-10
#define PATIENCE 10          /* iterations, after which rounding is the likely obstacle */
#define CONVERGED 0.1        /* tolerances */
#define NEARLY_CONVERGED 100 /* still below the fit's own error */

/* Term (j, p) is (σ/h)^p exp(iω_j σ), and frequency 0 is ω = 0. */
typedef struct {
    size_t n, n_frequencies, terms, steps;
    SsProjectors *modes;
    double omega[MOST_FREQUENCIES + 1], t0, h;
    double *starts;               /* n for each step */
    double complex *coefficients; /* terms × n for each step: g ≈ Re Σ coefficient · term */
} Fit;

typedef struct {
    Fit *fit;
    SsOde *ode;
    size_t points;
    double *a, *basis, *inverse; /* A; points × 2 terms; its pseudo-inverse, transposed */
    double *responses;           /* at each point, for each mode: see respond() */
} Sampler;

static void fit_free(gpointer data)
{
    Fit *fit = data;
    g_free(fit->modes);
    g_free(fit->starts);
    g_free(fit->coefficients);
    g_free(fit);
}

/* φ₁ to φ_POWERS, by φ_p = 1/p! + z φ_{p+1}. */
static void phis_downwards(double complex z, double complex *phis)
{
    phis[POWERS - 1] = ss_phi(POWERS, z);
    for (guint p = POWERS - 1; p > 0; p--)
        phis[p - 1] = 1 / gsl_sf_fact(p) + z * phis[p];
}

/* How mode k answers each term and its conjugate by the time s; and last, its own start. */
static void respond(const Fit *fit, size_t k, double s, double complex *out)
{
    const double complex lambda = fit->modes->values[k];
    const double complex own = out[2 * fit->terms] = cexp(lambda * s);
    for (size_t j = 0; j < fit->n_frequencies; j++) {
        const double complex turned = cexp(I * fit->omega[j] * s);
        for (size_t side = 0; side < 2; side++) {
            const double complex wave = side ? conj(turned) : turned;
            const double complex z = (lambda - I * fit->omega[j] * (side ? -1 : 1)) * s;
            const double square = creal(z) * creal(z) + cimag(z) * cimag(z);
            /* wave · φ_{p+1}(z): upwards from wave · φ₀(z) = exp(λs), unless that would cancel. */
            double complex phi = own, near[POWERS] = {0};
            if (square < 4)
                phis_downwards(z, near);
            double factorial = 1, weight = s / 2;
            for (size_t p = 0; p < POWERS; p++) {
                phi = square < 4 ? wave * near[p] : (phi - wave / factorial) * (conj(z) / square);
                out[2 * (j * POWERS + p) + side] = factorial * weight * phi;
                factorial *= (double)p + 1;
                weight *= s / fit->h;
            }
        }
    }
}

static double complex turned_left(double complex z)
{
    return CMPLX(-cimag(z), creal(z));
}

static void combine(const Fit *fit, size_t step, const double complex *responses, double *y)
{
    const size_t n = fit->n;
    memset(y, 0, n * sizeof *y);
    for (size_t k = 0; k < fit->modes->count; k++) {
        const double complex *r = responses + k * (2 * fit->terms + 1);
        for (size_t j = 0; j < n; j++) {
            double complex sum = r[2 * fit->terms] * fit->starts[step * n + j];
            for (size_t term = 0; term < fit->terms; term++) {
                const double complex c = fit->coefficients[(step * fit->terms + term) * n + j];
                sum += creal(c) * (r[2 * term] + r[2 * term + 1]) +
                       cimag(c) * turned_left(r[2 * term] - r[2 * term + 1]);
            }
            for (size_t i = 0; i < n; i++)
                y[i] += creal(fit->modes->matrices[(k * n + i) * n + j] * sum);
        }
    }
}

static void value_in_step(const Fit *fit, size_t step, double s, double *y)
{
    g_autofree double complex *responses =
        g_new(double complex, fit->modes->count *(2 * fit->terms + 1));
    for (size_t k = 0; k < fit->modes->count; k++)
        respond(fit, k, s, responses + k * (2 * fit->terms + 1));
    combine(fit, step, responses, y);
}

static void fit_at(gconstpointer data, double t, double *y)
{
    const Fit *fit = data;
    const size_t step = (size_t)CLAMP((t - fit->t0) / fit->h, 0, (double)fit->steps - 1);
    value_in_step(fit, step, t - (fit->t0 + (double)step * fit->h), y);
}

/* The range over a few turns of the slowest fast frequency. */
static void fit_band(gconstpointer data, double t, double *band)
{
    const Fit *fit = data;
    const size_t n = fit->n;
    double slowest = INFINITY, y[MOST], low[MOST], high[MOST];
    for (size_t j = 1; j < fit->n_frequencies; j++)
        slowest = fmin(slowest, fit->omega[j]);
    for (int k = 0; k < BAND_SAMPLES; k++) {
        fit_at(fit, t + fmin(2 * G_PI / slowest, fabs(fit->h)) * ((double)k / BAND_SAMPLES - 0.5),
               y);
        for (size_t i = 0; i < n; i++) {
            low[i] = k ? fmin(low[i], y[i]) : y[i];
            high[i] = k ? fmax(high[i], y[i]) : y[i];
        }
    }
    for (size_t i = 0; i < n; i++) {
        band[i] = low[i];
        band[n + i] = (low[i] + high[i]) / 2;
        band[2 * n + i] = high[i];
    }
}

/* Frequencies that do not drift apart within a step are one, whose powers of σ serve for both. */
static void add_frequency(Fit *fit, double omega)
{
    for (size_t j = 0; j < fit->n_frequencies; j++)
        if (fabs((omega - fit->omega[j]) * fit->h) < SAME_IN_STEP)
            return;
    if (fit->n_frequencies <= MOST_FREQUENCIES)
        fit->omega[fit->n_frequencies++] = omega;
}

/* Those of the forcing and of A, and then their sums and differences as far as asked. */
static void find_frequencies(Fit *fit, const SsProblem *problem, int harmonics)
{
    g_autoptr(GArray) forcing = ss_forcing_frequencies(problem->system, problem->parameters);
    fit->n_frequencies = 1;
    for (guint k = 0; k < forcing->len; k++)
        add_frequency(fit, g_array_index(forcing, double, k));
    for (size_t k = 0; k < fit->modes->count; k++)
        add_frequency(fit, fabs(cimag(fit->modes->values[k])));
    const size_t basic = fit->n_frequencies;
    for (int level = 1; level < harmonics; level++) {
        for (size_t i = 1, known = fit->n_frequencies; i < known; i++) {
            for (size_t j = 1; j < basic; j++) {
                add_frequency(fit, fit->omega[i] + fit->omega[j]);
                add_frequency(fit, fabs(fit->omega[i] - fit->omega[j]));
            }
        }
    }
    fit->terms = POWERS * fit->n_frequencies;
}

/* The number of points whose aliases lie furthest apart. */
static size_t choose_points(const Fit *fit)
{
    size_t best = 0;
    double widest = -1;
    for (size_t points = 4 * fit->terms; points < 8 * fit->terms + 20; points++) {
        double gap = INFINITY;
        for (size_t i = 1; i < fit->n_frequencies; i++)
            for (size_t j = 0; j <= 2 * i; j++)
                gap = fmin(gap, fabs(remainder((fit->omega[i] +
                                                (j > i ? -fit->omega[j - i - 1] : fit->omega[j])) *
                                                   fit->h,
                                               2 * G_PI * (double)(points - 1))) +
                                    (double)points * 1e-9);
        best = fmin(gap, 6 * G_PI) > widest ? points : best;
        widest = fmax(widest, fmin(gap, 6 * G_PI));
    }
    return best;
}

static double point_at(const Sampler *sampler, size_t point)
{
    return sampler->fit->h * (double)point / (double)(sampler->points - 1);
}

static void prepare(Sampler *sampler)
{
    const Fit *fit = sampler->fit;
    const size_t m = sampler->points = choose_points(fit), columns = 2 * fit->terms,
                 stride = columns + 1;
    sampler->basis = g_new(double, m *columns);
    sampler->inverse = g_new0(double, m *columns);
    sampler->responses = g_new(double, 2 * m * fit->modes->count * stride);
    for (size_t point = 0; point < m; point++) {
        const double s = point_at(sampler, point);
        for (size_t c = 0; c < columns; c++)
            sampler->basis[point * columns + c] = pow(s / fit->h, (double)(c / 2 % POWERS)) *
                                                  (c % 2 ? -sin(fit->omega[c / 2 / POWERS] * s)
                                                         : cos(fit->omega[c / 2 / POWERS] * s));
        for (size_t k = 0; k < fit->modes->count; k++)
            respond(fit, k, s,
                    (double complex *)sampler->responses +
                        (point * fit->modes->count + k) * stride);
    }
    g_autofree double *u = g_memdup2(sampler->basis, m * columns * sizeof(double)),
                      *v = g_new(double, columns *(columns + 2));
    gsl_matrix_view u_view = gsl_matrix_view_array(u, m, columns),
                    v_view = gsl_matrix_view_array(v, columns, columns);
    gsl_vector_view values = gsl_vector_view_array(v + columns * columns, columns),
                    work = gsl_vector_view_array(v + columns * stride, columns);
    gsl_linalg_SV_decomp(&u_view.matrix, &v_view.matrix, &values.vector, &work.vector);
    const double *sigma = v + columns * columns;
    for (size_t k = 0; k < columns && sigma[k] > LEAST_SINGULAR_VALUE * sigma[0]; k++)
        for (size_t c = 0; c < columns; c++)
            for (size_t point = 0; point < m; point++)
                sampler->inverse[point * columns + c] +=
                    v[c * columns + k] * u[point * columns + k] / sigma[k];
}

/* Samples g along the present approximation and fits it anew. Returns what the fit misses of it, or
 * nan. */
static double refit(const Sampler *sampler, size_t step)
{
    const Fit *fit = sampler->fit;
    const size_t n = fit->n, m = sampler->points, columns = 2 * fit->terms;
    g_autofree double *g = g_new(double, m *n);
    for (size_t point = 0; point < m; point++) {
        double y[MOST], linear[MOST];
        combine(fit, step,
                (const double complex *)sampler->responses +
                    point * fit->modes->count * (columns + 1),
                y);
        if (!ss_ode_slope(sampler->ode, fit->t0 + (double)step * fit->h + point_at(sampler, point),
                          y, g + point * n))
            return NAN;
        ss_matrix_apply(n, sampler->a, y, linear);
        for (size_t i = 0; i < n; i++)
            g[point * n + i] -= linear[i];
    }
    double missed = 0;
    for (size_t i = 0; i < n; i++) {
        double c[2 * POWERS * (MOST_FREQUENCIES + 1)] = {0}, size = DBL_MIN, worst = 0;
        for (size_t point = 0; point < m; point++)
            for (size_t k = 0; k < columns; k++)
                c[k] += sampler->inverse[point * columns + k] * g[point * n + i];
        for (size_t term = 0; term < fit->terms; term++)
            fit->coefficients[(step * fit->terms + term) * n + i] =
                c[2 * term] + I * c[2 * term + 1];
        for (size_t point = 0; point < m; point++) {
            double rest = g[point * n + i];
            size = fmax(size, fabs(rest));
            for (size_t k = 0; k < columns; k++)
                rest -= sampler->basis[point * columns + k] * c[k];
            worst = fmax(worst, fabs(rest));
        }
        for (size_t j = 0; j < n; j++)
            size += CANCELLATION * fabs(sampler->a[i * n + j] * fit->starts[step * n + j]);
        missed = fmax(missed, worst / (size + sampler->ode->atol));
    }
    return missed;
}

/* Picard's iteration on the step. Returns as refit() does. */
static double take_step(const Sampler *sampler, size_t step)
{
    const Fit *fit = sampler->fit;
    double *end = fit->starts + (step + 1) * fit->n, change[MOST];
    for (int k = 0; k < ITERATIONS; k++) {
        memcpy(change, end, fit->n * sizeof *end);
        const double missed = refit(sampler, step);
        value_in_step(fit, step, fit->h, end);
        for (size_t i = 0; i < fit->n; i++)
            change[i] -= end[i];
        if (isnan(missed) || (k > 0 && ss_ode_norm(sampler->ode, change, end, end) <
                                           (k < PATIENCE ? CONVERGED : NEARLY_CONVERGED)))
            return missed;
    }
    return NAN;
}

/* Only real parts are taken, so one mode of a conjugate pair can answer for both. */
static void fold_conjugates(SsProjectors *modes, size_t n)
{
    for (size_t k = 0; k < modes->count; k++) {
        for (size_t other = k + 1; other < modes->count; other++) {
            if (cimag(modes->values[k]) == 0 || modes->values[other] != conj(modes->values[k]))
                continue;
            const size_t last = --modes->count;
            modes->values[other] = modes->values[last];
            for (size_t e = 0; e < n * n; e++) {
                modes->matrices[k * n * n + e] += conj(modes->matrices[other * n * n + e]);
                modes->matrices[other * n * n + e] = modes->matrices[last * n * n + e];
            }
            break;
        }
    }
}

static SsProjectors *linear_part(SsOde *ode, const SsProblem *problem, double *a, GError **error)
{
    if (!ode || ode->n > MOST || ode->mass_is_singular || problem->system->equations.n_events > 0) {
        ss_not_applicable(
            error, _("This method takes at most %d equations, without constraints or events."),
            MOST);
        return NULL;
    }
    SsProjectors *modes = ss_ode_slope_jacobian(ode, problem->t0, problem->initial, a, NULL)
                              ? ss_projectors_new(ode->n, a)
                              : NULL;
    g_autoptr(GArray) forcing = ss_forcing_frequencies(problem->system, problem->parameters);
    gboolean oscillates = forcing->len > 0;
    for (size_t k = 0; modes && k < modes->count; k++)
        oscillates |= fabs(cimag(modes->values[k])) > fabs(creal(modes->values[k]));
    if (modes && oscillates)
        return modes;
    ss_not_applicable(error, modes ? _("The model shows no frequency: it has no periodic forcing, "
                                       "and no oscillating mode at the start.")
                                   : _("The Jacobian at the start has no basis of eigenvectors."));
    g_free(modes);
    return NULL;
}

static void store(Fit *fit, const SsProblem *problem, size_t taken, SsSolution *result)
{
    g_autoptr(SsSolution) span = ss_solution_new(1);
    const double end = taken == fit->steps ? problem->t1 : fit->t0 + (double)taken * fit->h;
    ss_solution_append(span, fit->t0, &end, NULL, 0, SS_BOUND_UNKNOWN);
    ss_solution_append(span, end, &end, NULL, 0, SS_BOUND_UNKNOWN);
    fit->steps = MAX(taken, 1);
    double quickest = 0;
    for (size_t j = 0; j < fit->n_frequencies; j++)
        quickest = fmax(quickest, fit->omega[j]);
    if (taken > 0)
        ss_solution_add_part(result, "steps", span);
    if (taken == 0)
        ss_solution_append(result, fit->t0, fit->starts, NULL, 0, SS_BOUND_UNKNOWN);
    else if (!ss_store_turning(result, fit->t0, end, quickest * fabs(end - fit->t0) / (2 * G_PI),
                               fit_at, fit))
        ss_add_band(result, fit_band, fit);
}

static SsSolution *solve(const SsProblem *problem, const SsOptions *options, GError **error)
{
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    g_autofree double *a = g_new(double, (size_t)MOST *MOST);
    size_t count;
    g_autofree double *times = ss_problem_mesh(problem, DEFAULT_STEPS, MOST_STEPS, &count, error);
    SsProjectors *modes = times ? linear_part(ode, problem, a, error) : NULL;
    if (!modes)
        return NULL;
    const size_t n = ode->n;
    fold_conjugates(modes, n);
    Fit *fit = g_new(Fit, 1);
    *fit = (Fit){.n = n,
                 .steps = count - 1,
                 .modes = modes,
                 .t0 = problem->t0,
                 .h = count > 1 ? (problem->t1 - problem->t0) / (double)(count - 1) : 1};
    find_frequencies(fit, problem, ss_options_integer(options, "harmonics"));
    fit->starts = g_new0(double, count *n);
    fit->coefficients = g_new0(double complex, count * fit->terms * n);
    memcpy(fit->starts, problem->initial, n * sizeof(double));
    SsSolution *result = ss_solution_new(n);
    ss_solution_set_dense(result, fit_at, fit, fit_free);

    Sampler sampler = {.fit = fit, .ode = ode, .a = a};
    prepare(&sampler);
    size_t taken = 0;
    double missed = 0, worst = 0;
    for (; taken < fit->steps && !ss_problem_is_cancelled(problem) &&
           !isnan(missed = take_step(&sampler, taken));
         taken++)
        worst = fmax(worst, missed);
    store(fit, problem, taken, result);
    ss_solution_add_fact(result, "samples", "%zu", sampler.points);
    ss_solution_add_work(result, (SsWork){.steps = taken, .evaluations = ode->work.evaluations});
    if (worst > DOUBTFUL)
        ss_solution_remark(result, SS_REMARK_WARNING, NULL, NAN, NAN,
                           _("The fit misses %.0f%% of the nonlinear terms. Take more harmonics or "
                             "a smaller step."),
                           100 * worst);
    ss_end_early(result, problem,
                 _("The equations of the step were not solved. Try a smaller step."));
    g_free(sampler.basis);
    g_free(sampler.inverse);
    g_free(sampler.responses);
    return result;
}

static gboolean applies(const SsProblem *problem, const SsOptions *options, GError **error)
{
    g_autoptr(SsOde) ode = problem->system->equations.n <= MOST ? ss_ode_new(problem) : NULL;
    g_autofree double *a = g_new(double, (size_t)MOST *MOST);
    g_autofree SsProjectors *modes = linear_part(ode, problem, a, error);
    return modes != NULL;
}

static const SsOptionSpec option_specs[] = {
    {"harmonics", SS_OPTION_INTEGER, N_("Harmonics"),
     N_("How many of the model’s frequencies may add up in one term: its degree of nonlinearity."),
     "3", 1, 8, NULL},
    {0},
};

const SsMethod ss_method_aliasing = {
    .id = "aliasing",
    .kind = SS_KIND_OSCILLATORY,
    .check = {.approximates = SS_APPROXIMATES_ASYMPTOTICALLY},
    .name = N_("Aliasing"),
    .summary = N_("Certaine’s method with a trigonometric fit, whose few samples stand for known "
                  "high frequencies."),
    .formula = "y(h) = e^{Ah} y(0) + \\int e^{A(h-s)} g(s) \\, ds",
    .assumptions = N_("y' = Ay + g(y, t), where the fast frequencies are those of A and of the "
                      "forcing, and g varies little with y."),
    .source = SS_MIRANKER_BOOK ", section 4.3",
    .options = option_specs,
    .applies = applies,
    .solve = solve,
};
