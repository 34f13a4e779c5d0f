/* Every special point here is known in closed form, but for Bratu's, which is a published one. */
#include "analysis/bifurcation/recent.h"
#include "support/models.h"
#include "support/numbers.h"

typedef struct {
    SsPointKind kind;
    double first, second; /* the varied names; for a Hopf point in one, the period */
    int lyapunov;         /* the sign */
} Wanted;

typedef struct {
    const char *name, *model;
    SsVariedName varied[2];
    double tolerance;
    Wanted points[4]; /* all of them */
} Case;

#define TURN (2 * G_PI)
#define CIRCLE "r2 = x^2 + y^2\nx' = x*(1 - r2) - y\ny' = y*(1 - r2) + x\ninit x=1\n"
#define CANARD "eps*v' = v - v^3/3 - w\nw' = v + a - b*w\ninit v=-1.5, w=-0.5\n"

static const Case cases[] = {
    {"folds",
     "par a=0\nx' = a + 3*x - x^3",
     {{"a", -3, 3}},
     1e-9,
     {{SS_POINT_FOLD, -2, 0, 0}, {SS_POINT_FOLD, 2, 0, 0}}},
    {"small-units",
     "par a=0\nx' = a + 3*x - 1e18*x^3\ninit x=2e-9",
     {{"a", -3e-9, 3e-9}},
     1e-18,
     {{SS_POINT_FOLD, -2e-9, 0, 0}, {SS_POINT_FOLD, 2e-9, 0, 0}}},
    {"isola",
     "par a=0\nx' = -x*((x - 20)^2 + (a - 7)^2 - 1)\ninit x=0.1",
     {{"a", 0, 10}},
     1e-9,
     {{SS_POINT_FOLD, 6, 0, 0}, {SS_POINT_FOLD, 8, 0, 0}}},
    {"kink", "par a=1\nx' = a - 2*abs(x - 1)", {{"a", -1, 2}}, 1e-6, {{SS_POINT_FOLD, 0, 0, 0}}},
    {"pitchfork",
     "par a=2\nx' = (a - 1)*x + x^3 - x^5\ninit x=1",
     {{"a", 0.8, 2}},
     1e-8,
     {{SS_POINT_BRANCH, 1, 0, 0}}},
    {"neutral-saddle", "par a=0\nx' = a*x + y\ny' = x", {{"a", -1, 1}}, 0, {{0}}},
    {"centres",
     "par a=1\nx' = x*(a - y)\ny' = y*(x - 1)\ninit x=2, y=1",
     {{"a", 0.5, 2}},
     0,
     {{0}}},
    {"supercritical",
     "par b=1\nx' = 2 - (b + 1)*x + x^2*y\ny' = b*x - x^2*y",
     {{"b", 1, 6}},
     1e-9,
     {{SS_POINT_HOPF, 5, G_PI, -1}}},
    {"constraint",
     "par b=1\nx' = 2 - (b + 1)*x + r\ny' = b*x - r\n0 = r - x^2*y",
     {{"b", 1, 6}},
     1e-9,
     {{SS_POINT_HOPF, 5, G_PI, -1}}},
    {"coupled-mass",
     "par b=1\nx' + y' = 2 - x\n3*y' = 3*(b*x - x^2*y)",
     {{"b", 1, 6}},
     1e-9,
     {{SS_POINT_HOPF, 5, G_PI, -1}}},
    {"moving-centre",
     "par a=0\np = x - 30*a\nx' = a*p - y + p^2 + p*y\ny' = p + a*y + p^2",
     {{"a", -0.01, 0.01}},
     1e-9,
     {{SS_POINT_HOPF, 0, TURN, -1}}},
    {"cycle-fold",
     "par a=0\nr2 = x^2 + y^2\ng = a + r2 - r2^2\nx' = g*x - 2*y\ny' = g*y + 2*x",
     {{"a", -1, 1}},
     1e-7,
     {{SS_POINT_HOPF, 0, G_PI, 1}, {SS_POINT_CYCLE_FOLD, -0.25, 0, 0}}},
    {"two-hopf-points",
     "par a=0\ng = 1e-4 - a^2 - x^2 - y^2\nx' = g*x - y\ny' = g*y + x",
     {{"a", -1, 1.3}},
     1e-8,
     {{SS_POINT_HOPF, -0.01, TURN, -1}, {SS_POINT_HOPF, 0.01, TURN, -1}}},
    {"isola-of-cycles",
     "par a=0.2\nr2 = x^2 + y^2\ng = 1 - a^2 - (r2 - 2)^2\nx' = g*x - y\ny' = g*y + x\ninit x=2",
     {{"a", -2, 2}},
     1e-6,
     {{SS_POINT_CYCLE_FOLD, -1, 0, 0}, {SS_POINT_CYCLE_FOLD, 1, 0, 0}}},
    /* The cycle is the level a of the energy, whose saddle is at 0 and whose centre at −1/6. */
    {"homoclinic",
     "par a=-0.1\nx' = y\ny' = x - x^2 + y*(a - y^2/2 + x^2/2 - x^3/3)\ninit x=1.1",
     {{"a", -0.3, 0.1}},
     1e-6,
     {{SS_POINT_HOPF, -1.0 / 6, TURN, -1}, {SS_POINT_HOMOCLINIC, 0, 0, 0}}},
    {"invariant-circle",
     "par a=2\nq' = a - sin(q)",
     {{"a", 0, 3}},
     1e-9,
     {{SS_POINT_FOLD, 1, 0, 0}, {SS_POINT_HOMOCLINIC, 1, 0, 0}}},
    /* In a frame that makes half a turn in a period, the rates across the cycle are a and a − 2. */
    {"period-doubling",
     "par a=-0.5\n" CIRCLE
     "g = a - 1 - p^2 - q^2\np' = (g + x)*p + (y - 1/2)*q\nq' = (y + 1/2)*p + (g - x)*q",
     {{"a", -1, 0.5}},
     1e-6,
     {{SS_POINT_PERIOD_DOUBLING, 0, 0, 0}}},
    {"torus",
     "par a=-0.5\n" CIRCLE "g = a + x^2 - 1 - p^2\np' = g*p - 0.3*q\nq' = g*q + 0.3*p",
     {{"a", -1, 0.9}},
     1e-6,
     {{SS_POINT_TORUS, 0.5, 0, 0}}},
    /* The cycle's lowest point passes 0, which is no reason to measure it by ratios. */
    {"passing-zero",
     "par a=0\nr2 = x^2 + (y - a)^2\nx' = x*(1 - r2) - y + a\ny' = (y - a)*(1 - r2) + x\ninit x=1",
     {{"a", -3, 3}},
     0,
     {{0}}},
    {"canard",
     "par a=1.2, b=0, eps=0.002\n" CANARD,
     {{"a", 0.8, 1.3}},
     1e-9,
     {{SS_POINT_HOPF, 1, 0.280992589242, -1}}},
    /* The total is 2, so that a i (2 − i) = 1 away from i = 0. */
    {"conservation",
     "par a=1\ns' = i - a*s*i^2\ni' = a*s*i^2 - i\ninit s=1.5, i=0.5",
     {{"a", 0.5, 3}},
     1e-9,
     {{SS_POINT_FOLD, 1, 0, 0}}},
    /* Here s + a i is conserved, and the folds are where 16 a = (3 + a)². */
    {"varying-law",
     "par a=1\ns' = a*(4*i - s*i^2)\ni' = s*i^2 - 4*i\ninit s=3, i=1",
     {{"a", 0.5, 3}},
     1e-9,
     {{SS_POINT_FOLD, 1, 0, 0}}},
    {"derived-parameter",
     "par a=0\n!b = 2*a\nx' = b - 1 - x^2",
     {{"a", 0, 1}},
     1e-9,
     {{SS_POINT_FOLD, 0.5, 0, 0}}},
    {"counter", "par a=1\nx' = a - x^2\nc' = x", {{"a", -1, 1}}, 1e-9, {{SS_POINT_FOLD, 0, 0, 0}}},
    {"steep-wall",
     "par a=0\nx' = a*(1 - x)*exp(y) - x\ny' = 14*a*(1 - x)*exp(y) - 3*y",
     {{"a", 0.14, 0.2}},
     0,
     {{0}}},
    {"frozen", "x' = z - x^2\nz' = 1", {{"z", -1, 1}}, 1e-9, {{SS_POINT_FOLD, 0, 0, 0}}},
    {"forcing-off",
     "par a=1, f=0\nx' = a - x^2 + f*sin(t)",
     {{"a", -1, 1}},
     1e-9,
     {{SS_POINT_FOLD, 0, 0, 0}}},
    {"map",
     "par c=0\nx(t+1) = x^2 + c",
     {{"c", -1.3, 1}},
     1e-9,
     {{SS_POINT_FOLD, 0.25, 0, 0},
      {SS_POINT_PERIOD_DOUBLING, -0.75, 0, 0},
      {SS_POINT_PERIOD_DOUBLING, -1.25, 0, 0}}},
    {"map-torus",
     "par r=1.5\nx(t+1) = r*x*(1 - y)\ny(t+1) = x\ninit x=0.2",
     {{"r", 0.5, 2.1}},
     1e-9,
     {{SS_POINT_BRANCH, 1, 0, 0}, {SS_POINT_TORUS, 2, 0, 0}}},
    /* The first eigenvalue of the differences is 2 − 2 cos(π/81). */
    {"sparse",
     "par a=0\nu0 = 0\nu81 = 0\nu[1..80]' = u[j-1] - 2*u[j] + u[j+1] + a*u[j] - u[j]^3",
     {{"a", 0, 0.004}},
     1e-10,
     {{SS_POINT_BRANCH, 0.00150409499153, 0, 0}}},
    {"bratu",
     "par a=1\ny'' = -a*exp(y)\ny(0) = 0\ny(1) = 0",
     {{"a", 1, 4}},
     1e-6,
     {{SS_POINT_FOLD, 3.513830719, 0, 0}}},
    {"buckling",
     "par a=1\ny'' = -a*sin(y)\ny(0) = 0\ny(1) = 0",
     {{"a", 0.5, 12}},
     1e-5,
     {{SS_POINT_BRANCH, G_PI *G_PI, 0, 0}}},
    {"cusp",
     "par a=0, b=0\nx' = a - 1 + (b - 2)*x - x^3",
     {{"a", -1, 2}, {"b", 1, 4}},
     1e-8,
     {{SS_POINT_CUSP, 1, 2, 0}}},
    {"bogdanov-takens",
     "par a=0, b=0\nx' = y\ny' = a + b*x + x^2 - x*y",
     {{"a", -1, 1}, {"b", -1.5, 1}},
     1e-8,
     {{SS_POINT_BOGDANOV_TAKENS, 0, 0, 0}}},
    {"bautin",
     "par a=0, b=0\ng = a - b + (b - 0.3)*(x^2 + y^2) - (x^2 + y^2)^2\nx' = g*x - y\ny' = g*y + x",
     {{"a", -1, 1}, {"b", -1, 1}},
     1e-8,
     {{SS_POINT_BAUTIN, 0.3, 0.3, 0}}},
};

static SsDiagram *diagram_of(const SsProblem *problem, const SsVariedName *varied, size_t count)
{
    const SsDiagramRequest request = {.varied = {varied[0], varied[count - 1]}, .n_varied = count};
    g_autoptr(GError) error = NULL;
    SsDiagram *diagram = ss_diagram_obtain(problem, &request, &error);
    g_assert_no_error(error);
    return diagram;
}

static gboolean matches(const Case *test, const Wanted *wanted, const SsBranchPoint *point)
{
    if (point->kind != wanted->kind || fabs(point->varied[0] - wanted->first) > test->tolerance)
        return FALSE;
    if (test->varied[1].name)
        return fabs(point->varied[1] - wanted->second) <= test->tolerance;
    return point->kind != SS_POINT_HOPF ||
           (fabs(point->period - wanted->second) < 1e-7 && point->lyapunov * wanted->lyapunov > 0);
}

static void test_case(gconstpointer data)
{
    const Case *test = data;
    g_autoptr(SsProblem) problem = load_problem(test->model);
    g_autoptr(SsDiagram) diagram = diagram_of(problem, test->varied, test->varied[1].name ? 2 : 1);
    for (guint k = 0; k < diagram->special->len; k++) {
        const SsBranchPoint *point = diagram->special->pdata[k];
        g_test_message("%s at %.12g", ss_point_kind_id(point->kind), point->varied[0]);
    }
    guint count = 0;
    for (const Wanted *wanted = test->points; wanted->kind; wanted++, count++) {
        guint found = 0;
        for (guint k = 0; k < diagram->special->len; k++)
            found += matches(test, wanted, diagram->special->pdata[k]) ? 1 : 0;
        g_assert_cmpuint(found, ==, 1);
    }
    g_assert_cmpuint(diagram->special->len, ==, count);
    g_assert_cmpuint(diagram->branches->len, >, 0);
    g_assert_cmpstr(diagram->warnings->len ? diagram->warnings->pdata[0] : NULL, ==, NULL);
}

static guint count_kind(const SsDiagram *diagram, SsPointKind kind, double *last)
{
    guint count = 0;
    for (guint k = 0; k < diagram->special->len; k++) {
        const SsBranchPoint *point = diagram->special->pdata[k];
        count += point->kind == kind;
        *last = point->kind == kind ? point->varied[0] : *last;
    }
    return count;
}

/* The fold lies in the explosion, which to first order is at a = 1 − 2b/3 − (1 + 2b) ε/8. A stiff
 * third variable changes nothing, but the multipliers must then be found in space. */
static void test_canard_fold(gconstpointer model)
{
    g_autoptr(SsProblem) problem = load_problem(model);
    g_autoptr(SsDiagram) diagram = diagram_of(problem, &(SsVariedName){"a", 0.4, 0.6}, 1);
    double place = NAN;
    g_assert_cmpuint(count_kind(diagram, SS_POINT_CYCLE_FOLD, &place), ==, 1);
    assert_near(place, 0.5 - 2.5 / 8 * 0.002, 3e-6);
    g_assert_cmpuint(diagram->special->len, ==, 2);
}

/* r² = (1 ± √(1 + 4a))/2, of which the outer one is stable. */
static void test_cycles(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par a=0\nr2 = x^2 + y^2\ng = a + r2 - r2^2\nx' = g*x - 2*y\ny' = g*y + 2*x");
    g_autoptr(SsDiagram) diagram = diagram_of(problem, &(SsVariedName){"a", -1, 1}, 1);
    g_assert_cmpuint(diagram->branches->len, ==, 2);
    const SsBranch *cycles = diagram->branches->pdata[1];
    for (guint k = 0; k < cycles->points->len; k++) {
        const SsBranchPoint *point = ss_branch_point(cycles, k);
        const double square = point->high[0] * point->high[0];
        assert_near(point->varied[0], square * square - square, 2e-5);
        assert_near(point->low[1], -point->high[0], 1e-5);
        assert_near(point->period, G_PI, 1e-6);
        if (point->unstable != SS_STABILITY_UNKNOWN ||
            (square > 0.01 && point->kind == SS_POINT_REGULAR))
            g_assert_cmpint(point->unstable, ==, square < 0.5);
    }
    g_assert_cmpfloat(ss_branch_point(cycles, cycles->points->len - 1)->varied[0], ==, 1);
}

static void test_lost(void)
{
    g_autoptr(SsProblem) problem = load_problem("par a=0\nx' = a - x + 0*y\ny' = sqrt(2 - x) - y");
    g_autoptr(SsDiagram) diagram = diagram_of(problem, &(SsVariedName){"a", 0, 3}, 1);
    g_assert_cmpuint(diagram->warnings->len, ==, 1);
    assert_mentions(diagram->warnings->pdata[0], "a = 2");
    assert_mentions(diagram->warnings->pdata[0], "no value");
}

static void test_refusals(void)
{
    static const struct {
        const char *model;
        SsVariedName varied;
        const char *reason;
    } refusals[] = {{"par a=1\nx' = a - x + sin(t)", {"a", 0, 1}, "forcing"},
                    {"par a=1\nx' = a - x + heav(sin(t))", {"a", 0, 1}, "forcing"},
                    {"par a=1\nx' = a - x", {"b", 0, 1}, "“b”"},
                    {"par a=1\nx' = a - x", {"a", 1, 0}, "range"},
                    {"par a=1\nx' = a - x", {"x", 0, 1}, "No variable"}};
    for (size_t k = 0; k < G_N_ELEMENTS(refusals); k++) {
        g_autoptr(SsProblem) problem = load_problem(refusals[k].model);
        g_autoptr(GError) error = NULL;
        g_assert_null(ss_diagram_new(
            problem, &(SsDiagramRequest){.varied = {refusals[k].varied}, .n_varied = 1}, &error));
        assert_mentions(error->message, refusals[k].reason);
    }
}

static void test_auto_settings(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par b=1, a=1\nx' = a - b*x\n@ parmin=-.5, parmax=7");
    SsVariedName varied = {NULL, NAN, NAN};
    g_assert_true(ss_varied_complete(problem, &varied, NULL));
    g_assert_cmpstr(varied.name, ==, "b");
    g_assert_cmpfloat(varied.low, ==, -0.5);
    g_assert_cmpfloat(varied.high, ==, 7);
}

static void test_kept(void)
{
    g_autoptr(SsProblem) problem = load_problem("par a=0, b=1\nx' = a - b - x^2");
    const SsVariedName varied = {"a", -1, 3};
    g_autoptr(SsDiagram) first = diagram_of(problem, &varied, 1);
    set_value(problem, "a", 2);
    g_autoptr(SsDiagram) same = diagram_of(problem, &varied, 1);
    g_assert_true(same == first);
    set_value(problem, "b", 2);
    g_autoptr(SsDiagram) other = diagram_of(problem, &varied, 1);
    double place = NAN;
    count_kind(other, SS_POINT_FOLD, &place);
    assert_near(place, 2, 1e-9);
}

/* Folds lie where the sine is 0, along 48 lines. */
static void test_too_many_curves(void)
{
    g_autoptr(SsProblem) problem = load_problem("par a=0, b=0\nx' = sin(150*a + b) - x^2");
    g_autoptr(SsDiagram) diagram =
        diagram_of(problem, (const SsVariedName[]){{"a", 0, 1}, {"b", 0, 1}}, 2);
    g_assert_cmpuint(diagram->branches->len, <, 48);
    g_assert_cmpuint(diagram->notes->len, ==, 1);
    g_assert_nonnull(strstr(diagram->notes->pdata[0], "more branches"));
}

static void test_loss_in_the_search_is_told(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par a=0.1, b=1\nx' = a - b*sqrt(x) + x - x^2\ninit x=1");
    g_autoptr(SsDiagram) diagram =
        diagram_of(problem, (const SsVariedName[]){{"a", -1, 1}, {"b", 0, 2}}, 2);
    g_assert_cmpuint(diagram->notes->len, ==, 1);
    assert_mentions(diagram->notes->pdata[0], "may be missing");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/bifurcations/", cases[i].name, NULL);
        g_test_add_data_func(path, &cases[i], test_case);
    }
    g_test_add_data_func("/bifurcations/canard-fold/plane", "par a=0.6, b=0.75, eps=0.002\n" CANARD,
                         test_canard_fold);
    g_test_add_data_func("/bifurcations/canard-fold/space",
                         "par a=0.6, b=0.75, eps=0.002\n" CANARD "z' = 3000*(v - z)",
                         test_canard_fold);
    g_test_add_func("/bifurcations/cycles", test_cycles);
    g_test_add_func("/bifurcations/lost", test_lost);
    g_test_add_func("/bifurcations/refusals", test_refusals);
    g_test_add_func("/bifurcations/auto-settings", test_auto_settings);
    g_test_add_func("/bifurcations/kept", test_kept);
    g_test_add_func("/bifurcations/loss-in-the-search-is-told", test_loss_in_the_search_is_told);
    g_test_add_func("/bifurcations/too-many-curves", test_too_many_curves);
    return g_test_run();
}
