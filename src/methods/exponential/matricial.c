/* Fitting with matricial coefficients. Miranker, Numerical Methods for Stiff Equations and Singular
 * Perturbation Problems, section 4.2, with L u = u⁺ − u and R u = h u′:
 *
 *     u⁺ = u + P(hA) h u′,    where A is the Jacobian.
 *
 * The polynomial P meets C(z) = (e^z − 1)/z at the points h z_i. With one point it is a constant,
 * and this is the scaled Euler method (4.2.32). */
#include "methods/exponential/fitting.h"
#include "methods/exponential/modes.h"
#include "methods/exponential/slope-map.h"
#include "methods/table.h"
#include "numeric/matrix-function.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define MAX_POINTS 4
#define MAX_CONTACT 2
/* Each point may bring its conjugate. */
#define MAX_TERMS (2 * MAX_POINTS * (MAX_CONTACT + 1))

typedef struct {
    double complex z[MAX_POINTS];
    size_t count;
    gboolean given;
    int clusters, contact;
} Points;

/* P(z) = Σ c_k (z/scale)^k. */
typedef struct {
    double c[MAX_TERMS];
    size_t terms;
    double scale;
} Polynomial;

typedef struct {
    SsStepper base;
    SsOde *ode;
    Points points;
    SsModes *modes;
    SsSlopeMap *map;
    double least_pace; /* of a mode that was not fitted: P(0), where C(0) is 1 */
    gboolean fixed;
    double *slope, *product;
} Matricial;

static gboolean read_points(const SsOptions *options, Points *points, GError **error)
{
    size_t count;
    const double complex *fit = ss_options_complexes(options, "fit", &count);
    *points = (Points){
        .given = count > 0,
        .clusters = ss_options_integer(options, "clusters"),
        .contact = ss_options_integer(options, "contact"),
    };
    if (count > MAX_POINTS)
        return ss_bad_input(error, _("At most %d points can be fitted."), MAX_POINTS);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || cimag(fit[i]) == 0 || fit[i] != conj(fit[i - 1]))
            points->z[points->count++] = fit[i];
    return TRUE;
}

/* The fastest mode of each cluster: (4.2.32) is stable if z₁ bounds the spectrum. */
static void find_points(Points *points, const SsModes *modes)
{
    if (points->given)
        return;
    points->z[0] = 0;
    points->count = 0;
    for (size_t i = 0; i < modes->count && (int)points->count < points->clusters;
         i = ss_modes_cluster(modes, i).end)
        points->z[points->count++] = modes->values[i];
    points->count = MAX(points->count, 1);
}

/* Multiplies ω by x − root, or by the real quadratic with that root. Returns the new degree. */
static size_t add_root(double *omega, size_t degree, double complex root)
{
    gboolean pair = cimag(root) != 0;
    double factor[3] = {pair ? creal(root * conj(root)) : -creal(root), pair ? -2 * creal(root) : 1,
                        pair};
    degree += pair ? 2 : 1;
    for (size_t k = degree + 1; k-- > 0;)
        omega[k] = factor[0] * omega[k] + (k > 0 ? factor[1] * omega[k - 1] : 0) +
                   (k > 1 ? factor[2] * omega[k - 2] : 0);
    return degree;
}

/* P is C modulo the polynomial ω that vanishes at the points, and so the first column of C at ω's
 * companion matrix. That holds for repeated points too. */
static gboolean interpolate(const Points *points, double h, Polynomial *p)
{
    *p = (Polynomial){.scale = 1};
    for (size_t i = 0; i < points->count; i++)
        p->scale = fmax(p->scale, cabs(h * points->z[i]));
    double omega[MAX_TERMS + 1] = {1};
    for (size_t i = 0; i < points->count; i++)
        for (int k = 0; k <= points->contact; k++)
            p->terms = add_root(omega, p->terms, h * points->z[i] / p->scale);

    size_t m = p->terms;
    g_autofree double *companion = g_new0(double, 3 * m * m + 1);
    double *phi = companion + m * m;
    for (size_t k = 0; k < m; k++) {
        companion[k * m + m - 1] = -omega[k];
        if (k > 0)
            companion[k * m + k - 1] = 1;
    }
    if (!ss_matrix_phi(m, p->scale, companion, 1, phi))
        return FALSE;
    for (size_t k = 0; k < m; k++)
        p->c[k] = phi[m * m + k * m];
    return TRUE;
}

static SsStepResult attempt(SsStepper *stepper, SsStep *step)
{
    Matricial *self = (Matricial *)stepper;
    size_t n = self->ode->n;
    Polynomial p;
    if (!ss_ode_slope(self->ode, step->t, step->y, self->slope) ||
        !ss_modes_update(self->modes, step->t, step->y) ||
        !ss_slope_map_prepare(self->map, step->t, step->y))
        return SS_STEP_UNDEFINED;
    find_points(&self->points, self->modes);
    if (!interpolate(&self->points, step->h, &p))
        return SS_STEP_UNDEFINED;
    if (ss_modes_cluster(self->modes, 0).end < n)
        self->least_pace = fmin(self->least_pace, p.c[0]);

    double *sum = step->y_new;
    for (size_t i = 0; i < n; i++)
        sum[i] = p.c[p.terms - 1] * self->slope[i];
    for (size_t k = p.terms - 1; k-- > 0;) {
        ss_slope_map_linear(self->map, sum, self->product);
        for (size_t i = 0; i < n; i++)
            sum[i] = p.c[k] * self->slope[i] + step->h / p.scale * self->product[i];
    }
    for (size_t i = 0; i < n; i++)
        step->y_new[i] = step->y[i] + step->h * sum[i];
    return SS_STEP_ACCEPTED;
}

static void report(const SsStepper *stepper, SsSolution *solution)
{
    const Matricial *self = (const Matricial *)stepper;
    ss_report_fit(solution, self->points.z, self->points.count);
    if (self->fixed && self->least_pace < 0.5)
        ss_solution_add_note(solution,
                             _("At this step, slow modes advance at only %.2g of their true pace. "
                               "Fitting a second cluster lets them keep up."),
                             self->least_pace);
}

static void free_matricial(SsStepper *stepper)
{
    Matricial *self = (Matricial *)stepper;
    ss_modes_free(self->modes);
    ss_slope_map_free(self->map);
    g_free(self->slope);
    g_free(self);
}

static SsStepper *matricial_new(SsOde *ode, const SsProblem *problem, const SsOptions *options,
                                GError **error)
{
    Points points;
    if (!read_points(options, &points, error))
        return NULL;
    Matricial *self = g_new0(Matricial, 1);
    self->base = (SsStepper){
        .attempt = attempt,
        .report = report,
        .free = free_matricial,
        .order = 1,
        .needs_projection = TRUE,
    };
    self->ode = ode;
    self->points = points;
    self->modes = ss_modes_new(ode, problem->t1 - problem->t0);
    self->map = ss_slope_map_new(ode);
    self->least_pace = 1;
    self->fixed = problem->step > 0;
    self->slope = g_new(double, 2 * ode->n);
    self->product = self->slope + ode->n;
    return &self->base;
}

static guint order(const SsOptions *options)
{
    return 1;
}

/* R(z) = 1 + z P(z). */
static gboolean characteristic(const SsOptions *options, const SsStepPoint *point,
                               SsCharacteristic *out)
{
    G_STATIC_ASSERT(MAX_TERMS <= SS_MAX_Z_DEGREE);
    Points points;
    Polynomial p;
    g_autoptr(SsModes) modes = ss_modes_at(point);
    if (!modes || !read_points(options, &points, NULL))
        return FALSE;
    find_points(&points, modes);
    if (!interpolate(&points, point->h, &p))
        return FALSE;
    out->c[0][0] = -1;
    out->c[1][0] = 1;
    for (size_t k = 0; k < p.terms; k++)
        out->c[0][k + 1] = -p.c[k] / pow(p.scale, (double)k);
    out->n_fitted = MIN(points.count, G_N_ELEMENTS(out->fitted));
    memcpy(out->fitted, points.z, sizeof out->fitted);
    return TRUE;
}

static const SsOptionSpec specs[] = {
    {"clusters", SS_OPTION_INTEGER, N_("Clusters"),
     N_("How many of the Jacobian’s clusters to fit, from the fastest down."), "1", 1, MAX_POINTS,
     NULL},
    {"fit", SS_OPTION_COMPLEXES, N_("Fitting points"),
     N_("The eigenvalues at which a step is exact, in place of the Jacobian’s."), NULL, 0, 0, NULL},
    {"contact", SS_OPTION_INTEGER, N_("Contact"),
     N_("How many derivatives are fitted too at each point."), "0", 0, MAX_CONTACT, NULL},
    {0},
};

const SsMethod ss_method_matricial = {
    .id = "matricial",
    .kind = SS_KIND_EXPONENTIAL,
    .name = N_("Matricial fitting"),
    .summary = N_("Euler’s method, scaled by a polynomial in the Jacobian that is fitted to its "
                  "eigenvalues."),
    .formula = "<i>u</i><sub><i>n</i>+1</sub> = <i>u</i><sub><i>n</i></sub> + "
               "<i>P</i>(<i>hA</i>) <i>h</i> <i>u</i>′<sub><i>n</i></sub>",
    .assumptions = N_("The equations are nearly linear. With long steps, only the modes near a "
                      "fitting point are followed."),
    .source = SS_MIRANKER_BOOK ", section 4.2",
    .options = specs,
    .stepper_new = matricial_new,
    .order = order,
    .characteristic = characteristic,
};
