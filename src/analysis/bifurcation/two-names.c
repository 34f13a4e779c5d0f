/* Curves of folds and Hopf points in two varied names. They begin at the points that diagrams in
 * one name find, along lines across the rectangle. Besides f = 0, a real mode has J v = μ M v, and
 * a pair has J v = M w and J w = −κ M v, with κ = ω². That stays regular where ω reaches 0.
 * A map's pair has J w = 2κ w − v, with κ = cos θ.
 * Kuznetsov, Elements of Applied Bifurcation Theory, section 10.3. */
#include "analysis/bifurcation/normal-form.h"
#include "analysis/bifurcation/survey.h"
#include "analysis/bifurcation/system-curve.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <string.h>

/* Lines in each direction, the outer ones just inside the edges; and the effort spent on each. */
#define LINES 7
#define EDGE 1.3e-3
#define LINE_EFFORT 0.2

#define MOST_STEPS 3000
#define MOST_CURVES 40

/* The work of a step: so many factorizations, which are sparse beyond this size. */
#define FACTORIZATIONS 5.0
#define SPARSE_SIZE 120

/* The eigenvectors and κ count for less in a step's length than the point itself. */
#define VECTOR_SCALE 4.0
#define LEAST_KAPPA_SHARE 0.02

/* Steps shrink towards ω = 0, where a Bautin point often lies near. */
#define APPROACH 0.6
#define LEAST_APPROACH 1e-3

/* At a zero, a test function has fallen below this share of its values around; at a jump not. */
#define CONFIRMED 1e-3

/* A point is on a step if it is within this share of its length: three times an arc's own bulge. */
#define ON_STEP 0.06

static const SsFollowerSettings settings = {
    .longest = 0.03, .shortest = 1e-8, .largest_turn = 0.15, .tolerance = 1e-11};

/* Its unknowns are x and z, v, for a pair w and κ, and the two names. */
typedef struct {
    SsSurvey *survey;
    SsFamily *family;
    SsSteady *steady;
    SsBranchKind kind;
    SsSystem *system;
    SsCurve *curve;
    double *scale, *u, *u_scale; /* the last two are the family's */
    double largest_kappa;
    double heading[2]; /* of the two names, before the last step */
} Locus;

static gboolean is_pair(SsBranchKind kind)
{
    return kind == SS_BRANCH_HOPFS || kind == SS_BRANCH_TORI;
}

static double real_mode(const Locus *locus)
{
    return locus->kind == SS_BRANCH_PERIOD_DOUBLINGS ? -1 : locus->family->kind == SS_MODEL_MAP;
}

/* The parameters are the vectors that v is held against: r₁·v = 1, and for a pair r₂·v = 0. */
static SsSystem *extend(const Locus *locus)
{
    const SsFamily *family = locus->family;
    const size_t n = family->n, vectors = is_pair(locus->kind) ? 2 : 1,
                 size = (vectors + 1) * n + vectors + 1;
    const gboolean is_map = family->kind == SS_MODEL_MAP;
    SsGraph *graph = ss_graph_copy(family->system->graph);
    g_autofree SsExpr *leaves = ss_state_leaves(graph, size), *rhs = g_new0(SsExpr, size);
    const SsExpr *v = leaves + n, *w = leaves + vectors * n, kappa = leaves[size - 3];
    ss_substitute(graph, family->system->equations.rhs, n, leaves + n, leaves + size - 2, 2, rhs);
    for (size_t k = 1; k <= vectors; k++)
        ss_derive_along(graph, rhs, n, leaves, leaves + k * n, n, rhs + k * n);
    for (size_t i = 0; i < family->n_differential; i++) {
        rhs[i] = ss_sub(graph, rhs[i], is_map ? leaves[i] : SS_ZERO);
        rhs[n + i] = ss_sub(graph, rhs[n + i],
                            vectors == 2 ? w[i] : ss_scale(graph, real_mode(locus), v[i]));
        if (vectors == 2)
            rhs[2 * n + i] =
                ss_add(graph, rhs[2 * n + i],
                       is_map ? ss_sub(graph, v[i], ss_mul(graph, ss_scale(graph, 2, kappa), w[i]))
                              : ss_mul(graph, kappa, v[i]));
    }
    for (size_t k = 0; k < vectors; k++) {
        SsExpr *row = &rhs[(vectors + 1) * n + k];
        *row = ss_const(graph, k == 0 ? -1 : 0);
        for (size_t i = 0; i < n; i++)
            *row = ss_add(graph, *row, ss_mul(graph, ss_param(graph, k * n + i), v[i]));
    }
    return ss_system_new(graph, &(SsEquations){.n = size, .n_parameters = 2 * n, .rhs = rhs});
}

static void locus_clear(Locus *locus)
{
    ss_system_curve_free(locus->curve);
    ss_system_unref(locus->system);
    ss_steady_free(locus->steady);
    g_free(locus->scale);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Locus, locus_clear)

static Locus locus_new(SsSurvey *survey, SsBranchKind kind)
{
    SsFamily *family = survey->family;
    Locus locus = {
        .survey = survey, .family = family, .steady = ss_steady_new(family, 1), .kind = kind};
    locus.system = extend(&locus);
    locus.scale = g_new(double, locus.system->equations.n + 2 * family->size);
    locus.u = locus.scale + locus.system->equations.n;
    locus.u_scale = locus.u + family->size;
    locus.curve = ss_system_curve_new(locus.system, FALSE, locus.scale);
    return locus;
}

static const double *family_point(const Locus *locus, const double *point)
{
    memcpy(locus->u, point, locus->family->n * sizeof *point);
    memcpy(locus->u + locus->family->n, point + locus->curve->n - 2, 2 * sizeof *point);
    return locus->u;
}

static void anchor(Locus *locus, const double *point)
{
    const size_t n = locus->family->n, size = locus->curve->n;
    ss_family_scales(locus->family, family_point(locus, point), locus->u_scale);
    const SsCurve metric = {.n = n, .scale = locus->u_scale};
    const double *v = point + n, *w = is_pair(locus->kind) ? v + n : v;
    const double vv = ss_curve_dot(&metric, v, v), vw = ss_curve_dot(&metric, v, w),
                 ww = ss_curve_dot(&metric, w, w);
    g_autofree double *held = g_new(double, 2 * n);
    for (size_t i = 0; i < n; i++) {
        const double scale = locus->scale[i] = locus->u_scale[i];
        held[i] = v[i] / (vv * scale * scale);
        held[n + i] = (w[i] - vw / vv * v[i]) / (scale * scale);
        locus->scale[n + i] = VECTOR_SCALE * scale * sqrt(vv);
        locus->scale[(size_t)(w - point) + i] = VECTOR_SCALE * scale * sqrt(ww);
    }
    if (is_pair(locus->kind)) {
        locus->largest_kappa = locus->kind == SS_BRANCH_TORI
                                   ? 1 / LEAST_KAPPA_SHARE
                                   : fmax(locus->largest_kappa, point[size - 3]);
        locus->scale[size - 3] =
            VECTOR_SCALE * (fabs(point[size - 3]) + LEAST_KAPPA_SHARE * locus->largest_kappa);
    }
    memcpy(locus->scale + size - 2, locus->u_scale + n, 2 * sizeof *point);
    ss_system_curve_set_parameters(locus->curve, held);
}

/* Turns v to the short axis of the pair's ellipse, which stays apart from w as ω goes to 0. */
static void turn_to_short_axis(const Locus *locus, SsFollower *follower)
{
    const size_t n = locus->family->n;
    const SsCurve metric = {.n = n, .scale = locus->scale};
    double *v = follower->u + n, *w = v + n;
    const double omega = sqrt(follower->u[3 * n]);
    const double angle =
        atan2(-2 * omega * ss_curve_dot(&metric, v, w),
              ss_curve_dot(&metric, w, w) - omega * omega * ss_curve_dot(&metric, v, v)) /
        2;
    for (size_t i = 0; i < n; i++) {
        const double turned = v[i] * cos(angle) + w[i] * sin(angle) / omega;
        w[i] = w[i] * cos(angle) - v[i] * sin(angle) * omega;
        v[i] = turned;
    }
    memset(follower->tangent + n, 0, 2 * n * sizeof *v);
}

/* At a cusp both names stop, and turn back. */
static double cusp_test(const double *point, const double *tangent, gpointer data)
{
    const Locus *locus = data;
    const size_t first = locus->curve->n - 2;
    return ss_curve_dot(&(SsCurve){.n = 2, .scale = locus->scale + first}, locus->heading,
                        tangent + first);
}

/* A second eigenvalue passes 0. The two are each ill-conditioned there, but their sum is not. */
static double bogdanov_takens_test(const double *point, const double *tangent, gpointer data)
{
    const Locus *locus = data;
    size_t count = 0;
    g_autofree double complex *values =
        ss_steady_eigenvalues(locus->steady, family_point(locus, point), &count);
    if (!values || count < 2)
        return NAN;
    const double complex sum = values[count - 1] + values[count - 2];
    /* Its sign is that of −1 to the power of the number of growing modes. */
    double test = cimag(sum) == 0 ? -creal(sum) : cabs(sum);
    for (size_t k = 0; k + 2 < count; k++)
        test = cimag(values[k]) == 0 && creal(values[k]) > 0 ? -test : test;
    return test;
}

static double bautin_test(const double *point, const double *tangent, gpointer data)
{
    const Locus *locus = data;
    const double kappa = point[locus->curve->n - 3];
    return kappa > 0
               ? ss_lyapunov_coefficient(locus->family, family_point(locus, point), sqrt(kappa))
               : NAN;
}

static SsBranchPoint *add_point(const Locus *locus, SsBranch *branch, const double *point)
{
    SsBranchPoint *added =
        ss_branch_add_point(locus->survey->family, branch, family_point(locus, point), 1);
    const double kappa = point[locus->curve->n - 3];
    if (locus->kind == SS_BRANCH_HOPFS && kappa > 0)
        added->period = 2 * G_PI / sqrt(kappa);
    return added;
}

typedef struct {
    SsPointKind kind;
    double theta, *point;
} Found;

static Found locate(Locus *locus, SsFollower *follower, SsPointKind kind, SsTestFunction test,
                    double before, double now)
{
    if (!(before * now < 0))
        return (Found){0};
    const size_t size = locus->curve->n;
    g_autofree double *point = g_new(double, 2 * size);
    const SsTestValue root = ss_follower_locate(follower, test, locus, (SsTestValue){0, before},
                                                (SsTestValue){1, now}, point, point + size);
    gboolean confirmed = fabs(root.value) <= CONFIRMED * fmax(fabs(before), fabs(now));
    if (kind == SS_POINT_CUSP) {
        const SsCurve names = {.n = 2, .scale = locus->scale + size - 2};
        const double *speed = point + 2 * size - 2;
        confirmed = ss_curve_dot(&names, speed, speed) <= CONFIRMED * CONFIRMED * before;
    }
    return confirmed ? (Found){kind, root.theta, g_steal_pointer(&point)} : (Found){0};
}

/* Adds the special points within the last step, and then its end. Returns the test's value there.
 */
static double search_step(Locus *locus, SsFollower *follower, SsBranch *branch, double before)
{
    const gboolean of_hopfs = locus->kind == SS_BRANCH_HOPFS;
    const SsTestFunction test = of_hopfs ? bautin_test : bogdanov_takens_test;
    const double now = locus->family->kind == SS_MODEL_FLOW ? test(follower->u, NULL, locus) : NAN;
    Found found[2] = {locate(locus, follower, of_hopfs ? SS_POINT_BAUTIN : SS_POINT_BOGDANOV_TAKENS,
                             test, before, now)};
    if (locus->kind == SS_BRANCH_FOLDS) {
        memcpy(locus->heading, follower->last_tangent + locus->curve->n - 2, sizeof locus->heading);
        found[1] = locate(locus, follower, SS_POINT_CUSP, cusp_test,
                          cusp_test(NULL, follower->last_tangent, locus),
                          cusp_test(NULL, follower->tangent, locus));
    }
    for (size_t k = 0; k < 2; k++) {
        const Found *next = &found[k ^ (found[1].theta < found[0].theta)];
        if (next->point)
            ss_survey_mark(locus->survey, add_point(locus, branch, next->point), next->kind);
        g_free(next->point);
    }
    if (follower->taken > 0 || branch->points->len == 0)
        add_point(locus, branch, follower->u)->lyapunov = of_hopfs ? now : NAN;
    return now;
}

static gboolean is_on_step(const Locus *locus, const SsBranch *branch, guint k, const double *point)
{
    const size_t size = locus->family->size;
    const SsCurve metric = {.n = size, .scale = locus->u_scale};
    g_autofree double *a = ss_survey_unknowns(locus->survey, ss_branch_point(branch, k - 1));
    g_autofree double *b = ss_survey_unknowns(locus->survey, ss_branch_point(branch, k));
    g_autofree double *u = g_memdup2(point, size * sizeof *point);
    ss_family_wrap(locus->family, a, u);
    const double length = ss_curve_distance(&metric, a, b);
    /* The ellipse about the step that is as wide as the allowance. */
    return ss_curve_distance(&metric, a, u) + ss_curve_distance(&metric, u, b) <=
           length * (1 + 2 * ON_STEP * ON_STEP) + settings.shortest;
}

static gboolean is_known(const Locus *locus, const double *u)
{
    const GPtrArray *branches = locus->survey->diagram->branches;
    ss_family_scales(locus->family, u, locus->u_scale);
    for (guint b = 0; b < branches->len; b++) {
        const SsBranch *branch = branches->pdata[b];
        for (guint k = 1; branch->kind == locus->kind && k < branch->points->len; k++)
            if (is_on_step(locus, branch, k, u))
                return TRUE;
    }
    return FALSE;
}

/* Cuts the last step short where the pair becomes real, and returns whether it did. */
static gboolean pair_ends(const Locus *locus, SsFollower *follower)
{
    const size_t at = locus->curve->n - 3;
    const double kappa = follower->u[at];
    const double end = locus->kind == SS_BRANCH_HOPFS ? fmax(kappa, 0) : CLAMP(kappa, -1, 1);
    if (end != kappa)
        ss_follower_stop_at(follower, at, end);
    else if (locus->kind == SS_BRANCH_HOPFS && follower->tangent[at] < 0)
        follower->step =
            fmin(follower->step, fmax(-APPROACH * kappa / follower->tangent[at], LEAST_APPROACH));
    return end != kappa;
}

/* Returns whether the curve closed. */
static gboolean follow(Locus *locus, SsFollower *follower, SsBranch *branch, const double *seed)
{
    double test = search_step(locus, follower, branch, NAN);
    for (guint step = 0; !ss_survey_is_cancelled(locus->survey); step++) {
        if (locus->kind == SS_BRANCH_HOPFS)
            turn_to_short_axis(locus, follower);
        anchor(locus, follower->u);
        locus->family->work += FACTORIZATIONS * pow((double)MIN(locus->curve->n, SPARSE_SIZE), 3);
        const gboolean is_too_long = step == MOST_STEPS || ss_family_is_spent(locus->family);
        if (is_too_long || !ss_follower_renew_tangent(follower) || !ss_follower_advance(follower)) {
            ss_survey_lose(locus->survey, branch,
                           is_too_long ? _("following it takes too long.")
                                       : _("Newton's method fails even on the shortest step."));
            break;
        }
        const gboolean has_left = ss_survey_clip(locus->survey, follower);
        const gboolean ends = is_pair(locus->kind) && pair_ends(locus, follower);
        test = search_step(locus, follower, branch, test);
        if (ends && locus->kind == SS_BRANCH_HOPFS)
            ss_survey_mark(locus->survey, branch->points->pdata[branch->points->len - 1],
                           SS_POINT_BOGDANOV_TAKENS);
        if (has_left || ends || ss_family_runs_away(locus->family, follower->u))
            break;
        if (step > 2 && is_on_step(locus, branch, branch->points->len - 1, seed))
            return TRUE;
    }
    return FALSE;
}

static double complex critical_value(const Locus *locus, const SsBranchPoint *seed, const double *u)
{
    if (locus->kind != SS_BRANCH_TORI)
        return locus->kind == SS_BRANCH_HOPFS ? 2 * G_PI * I / seed->period : real_mode(locus);
    size_t count = 0;
    g_autofree double complex *values = ss_steady_eigenvalues(locus->steady, u, &count);
    double complex nearest = 0;
    for (size_t k = 0; values && k < count; k++)
        if (cimag(values[k]) > 0 && fabs(cabs(values[k]) - 1) < fabs(cabs(nearest) - 1))
            nearest = values[k];
    return nearest;
}

/* The seed was found with the name `held` fixed, so the curve crosses that line. */
static void follow_seed(Locus *locus, const SsBranchPoint *seed, size_t held)
{
    const size_t n = locus->family->n, size = locus->curve->n;
    g_autofree double *u = ss_survey_unknowns(locus->survey, seed);
    if (is_known(locus, u))
        return;
    const double complex value = critical_value(locus, seed, u);
    g_autofree double complex *mode = ss_critical_vector(locus->family, u, value);
    g_autofree double *point = g_new0(double, 2 * size);
    for (size_t i = 0; mode && i < n; i++) {
        point[i] = u[i];
        point[n + i] = is_pair(locus->kind) ? cimag(mode[i]) : creal(mode[i]);
        if (is_pair(locus->kind))
            point[2 * n + i] = cimag(value * mode[i]);
    }
    if (is_pair(locus->kind))
        point[size - 3] = locus->kind == SS_BRANCH_TORI ? creal(value) : pow(cimag(value), 2);
    memcpy(point + size - 2, seed->varied, sizeof seed->varied);
    SsBranch *branch = NULL;
    for (int sense = -1; mode && sense <= 1; sense += 2) {
        point[2 * size - 2 + held] = sense;
        locus->largest_kappa = 0;
        anchor(locus, point);
        g_autoptr(SsFollower) follower =
            ss_follower_new(locus->curve, &settings, point, point + size);
        if (!follower)
            return;
        branch = branch ? branch : ss_survey_add_branch(locus->survey, locus->kind);
        ss_branch_reverse(branch);
        if (follow(locus, follower, branch, u))
            return;
    }
}

/* The diagram along one line, with its points given both names; or NULL. */
static SsDiagram *survey_line(const SsSurvey *survey, size_t held, double value)
{
    const SsFamily *whole = survey->family;
    const SsDiagramRequest request = {.without_cycles = TRUE,
                                      .cancellable = survey->request->cancellable};
    g_autoptr(SsFamily) family = ss_family_on_line(whole, held, value);
    if (!family)
        return NULL;
    SsSurvey line = {&request, ss_diagram_new_empty(family), family, 0};
    ss_follow_steady_states(&line, LINE_EFFORT);
    for (guint k = 0; k < line.diagram->special->len; k++) {
        SsBranchPoint *point = line.diagram->special->pdata[k];
        point->varied[1 - held] = point->varied[0];
        point->varied[held] = value;
    }
    return line.diagram;
}

static void measure(const SsSurvey *survey, SsDiagram *const *lines, size_t count)
{
    g_autoptr(GArray) points =
        g_array_new(FALSE, FALSE, (guint)(survey->family->size * sizeof(double)));
    for (size_t line = 0; line < count; line++)
        for (guint k = 0; lines[line] && k < lines[line]->special->len; k++) {
            g_autofree double *u = ss_survey_unknowns(survey, lines[line]->special->pdata[k]);
            g_array_append_vals(points, u, 1);
        }
    ss_family_measure(survey->family, (const double *)(gconstpointer)points->data, points->len);
}

void ss_follow_special_points(SsSurvey *survey)
{
    static const struct {
        SsPointKind point;
        SsBranchKind curve;
    } kinds[] = {{SS_POINT_FOLD, SS_BRANCH_FOLDS},
                 {SS_POINT_HOPF, SS_BRANCH_HOPFS},
                 {SS_POINT_PERIOD_DOUBLING, SS_BRANCH_PERIOD_DOUBLINGS},
                 {SS_POINT_TORUS, SS_BRANCH_TORI}};
    SsDiagram *lines[2 * LINES] = {0};
    for (size_t line = 0; line < G_N_ELEMENTS(lines) && !ss_survey_is_cancelled(survey); line++) {
        const SsVariedName *varied = &survey->family->varied[line % 2];
        const size_t place = line / 2;
        /* Unevenly inside, so that no line lies on an axis of symmetry. */
        const double share = EDGE + (1 - 3 * EDGE) * (double)place / (LINES - 1);
        lines[line] =
            survey_line(survey, line % 2, varied->low + share * (varied->high - varied->low));
    }
    measure(survey, lines, G_N_ELEMENTS(lines));
    for (size_t kind = 0; kind < G_N_ELEMENTS(kinds); kind++) {
        g_auto(Locus) locus = {0};
        for (size_t line = 0; line < G_N_ELEMENTS(lines); line++)
            for (guint k = 0; lines[line] && k < lines[line]->special->len; k++) {
                const SsBranchPoint *seed = lines[line]->special->pdata[k];
                if (seed->kind != kinds[kind].point || seed->n_samples > 0 ||
                    ss_survey_is_cancelled(survey) || ss_survey_is_full(survey, MOST_CURVES))
                    continue;
                if (!locus.system)
                    locus = locus_new(survey, kinds[kind].curve);
                if (locus.curve)
                    follow_seed(&locus, seed, line % 2);
            }
    }
    gboolean has_lost = FALSE;
    for (size_t line = 0; line < G_N_ELEMENTS(lines); line++) {
        has_lost |= lines[line] && lines[line]->warnings->len > 0;
        ss_diagram_unref(lines[line]);
    }
    if (has_lost)
        ss_survey_note(survey, "%s",
                       _("A branch was lost in the search for curves, so some may be missing."));
}
