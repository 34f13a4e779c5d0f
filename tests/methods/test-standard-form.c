/* Slow-fast models that are not typed as x' = f, ε y' = g: the orders of the methods on them. */
#include "model/slow-fast/standard-form.h"
#include "support/models.h"
#include "support/numbers.h"

#define MOST_STATES 8

static double error_at(const SsProblem *problem, const char *method, double t)
{
    g_autoptr(SsSolution) solution = solve_with(problem, method),
                          truth = solve_with(problem, "radau");
    double y[MOST_STATES], exact[MOST_STATES], error = 0;
    g_assert_true(ss_solution_at(solution, t, y) && ss_solution_at(truth, t, exact));
    for (size_t i = 0; i < ss_solution_dimension(truth); i++)
        error = fmax(error, fabs(y[i] - exact[i]));
    return error;
}

typedef struct {
    const char *name, *equations;
    double power;     /* of ε in the parameter of the expansion */
    double end_power; /* the run ends at ε^end_power */
} Exercise;

static const Exercise exercises[] = {
    {"struck", "eps*y'' + 2*y' + y = 0\ny(0) = 1\ny'(0) = 3/eps", 1, 0},
    {"struck-system", "x' = 2*v - x\neps*v' = sin(t) - 3*v - x\nv(0) = 1 + 1/eps", 1, 0},
    {"struck-varying", "eps*y'' + (1 + t)*y' + y^2 = 0\ny'(0) = 1/eps", 1, 0},
    {"struck-nonlinear", "eps*y'' + exp(y)*y' + y = 0\ny'(0) = 1/eps", 1, 0},
    {"mass-action", "r = (2*e*s - c)/eps\ns' = -r\ne' = c - r\nc' = r - c\np' = c\ninit s=1, e=0.5",
     1, 0},
    {"dimer", "eps*a' = 2*d - 2*a^2 - eps*a\neps*d' = a^2 - d\ninit a=1", 1, 0},
    {"volumes", "par u=2, v=5\nu*a' = 1 - (a - b)/eps\nv*b' = (a - b)/eps - 9*b\ninit a=1", 1, 0},
    {"computed-rate", "!k = 3/eps\na' = -k*a + 3*k*b\nb' = k*a - 3*k*b - 9*b^2\ninit a=1", 1, 0},
    {"overdamped", "y'' + 2*y' + eps*sin(y) = 0\ny(0) = 1\ny'(0) = 1", 1, -1},
    {"root", "x' = -x*y\nsqrt(eps)*y' = x - y + eps\ninit x=1", 0.5, 0},
    {"square", "x' = -x*y\neps^2*y' = x - y\ninit x=1", 2, 0},
    {"three-scales", "x' = -y\neps*y' = x - y - z^3\neps^3*z' = y - z\ninit x=1, z=2", 1, 0},
    {"slow-time", "x' = eps^2*(cos(eps^2*t) - y)\ny' = x - y\ninit x=1", 2, -2},
    {"two-sided", "x' = -eps*y\neps*y' = x - y\ninit x=1", 2, -1},
    {"constraint", "x' = -z\neps^2*y' = x - y\n0 = z - y^2\ninit x=1", 2, 0},
    {"shared-derivative", "x' + eps*y' = -2*x\neps*y' = x - y\ninit x=1", 1, 0},
    {"reset", "x' = 2*y\neps*y' = 2 - x - y\nglobal 1 x-1 {x=0; y=-1}", 1, 0},
    {"fast-condition", "x' = 1\neps*y' = x^3 - y\nglobal 1 y-0.3 {x=0.1}", 1, 0},
    {"dose", "a' = (3*b - a)/eps\nb' = (a - 3*b)/eps - b\nglobal 1 t-0.5 {a=a+1}\ninit a=1", 1, 0},
};

static void test_order(gconstpointer data)
{
    static const char *const methods[] = {"reduced", "vasileva order=1", "macmillan order=1"};
    const Exercise *exercise = data;
    g_autofree char *text = g_strconcat("par eps=0.01\n", exercise->equations, NULL);
    g_autoptr(SsProblem) problem = load_problem(text);
    problem->rtol = 1e-10;
    problem->atol = 1e-12;
    for (size_t m = 0; m < G_N_ELEMENTS(methods); m++) {
        double errors[2];
        for (int k = 0; k < 2; k++) {
            const double eps = pow(0.004 / (k + 1), 1 / exercise->power);
            set_value(problem, "eps", eps);
            ss_problem_set_end(problem, pow(eps, exercise->end_power));
            errors[k] = error_at(problem, methods[m], problem->t1);
        }
        g_test_message("%s: %g, %g", methods[m], errors[0], errors[1]);
        assert_near(log2(errors[0] / errors[1]), m == 0 ? 1 : 2, 0.15);
    }
}

/* The closed form is (exp(λ₁t) − exp(λ₂t))/√(1 − 4ε). */
static void test_impulse_within_layer(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par eps=1e-3\neps*y'' + y' + y = 0\ny'(0) = 1/eps\n@ total=1");
    g_autoptr(SsSolution) composite = solve_with(problem, "vasileva order=1");
    const double root = sqrt(1 - 4e-3), slow = (root - 1) / 2e-3, fast = -(root + 1) / 2e-3;
    for (int k = 0; k <= 10; k++) {
        const double t = 1e-3 * k * k * k;
        assert_near(value_at(problem, composite, "y", t), (exp(slow * t) - exp(fast * t)) / root,
                    1e-5);
        assert_relative(value_at(problem, composite, "y'", t),
                        (slow * exp(slow * t) - fast * exp(fast * t)) / root, 2e-3);
    }
    /* A start that is set is parted in the same way. */
    set_value(problem, "y'", 2000);
    g_autoptr(SsSolution) reduced = solve_with(problem, "reduced");
    assert_near(value_at(problem, reduced, "y", 1), 2 / G_E, 1e-6);
}

/* A jump keeps ∫ a dz, and the true one lags by ε^(2/3). */
static void test_jumps(void)
{
    static const struct {
        const char *text;
        double fold, landing;
    } rows[] = {
        {"par eps=1e-5\neps*z'' + (z^2 - 1)*z' + z = 0\nz(0) = 2\n@ total=1", 1.5 - G_LN2, -2},
        {"par eps=1e-5\neps*z'' + (abs(z) - 1)*z' + z = 0\nz(0) = -2\n@ total=0.5", 1 - G_LN2,
         1 + G_SQRT2},
        {"par mu=1000\nz'' + mu*(z^2 - 1)*z' + z = 0\nz(0) = 2\n@ total=1000", 1000 * (1.5 - G_LN2),
         -2},
        {"par eps=1e-3\nz'' + (z^2 - 1)*z' + eps*z = 0\nz(0) = 2\n@ total=1000",
         1000 * (1.5 - G_LN2), -2},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autoptr(SsProblem) problem = load_problem(rows[i].text);
        g_autoptr(SsSolution) solution = solve_with(problem, "reduced");
        assert_near(fabs(value_at(problem, solution, "z", rows[i].fold * (1 - 1e-5))), 1, 0.01);
        assert_near(value_at(problem, solution, "z", rows[i].fold * (1 + 1e-5)), rows[i].landing,
                    1e-4);
    }
    g_autoptr(SsProblem) problem =
        load_problem("par eps=1\neps*z'' + (z^2 - 1)/(z^2 + 1)*z' + z = 0\nz(0) = 2\n@ total=0.35");
    set_value(problem, "eps", 1e-5);
    const double coarse = error_at(problem, "reduced", 0.35);
    set_value(problem, "eps", 1e-6);
    assert_near(log10(coarse / error_at(problem, "reduced", 0.35)), 2.0 / 3, 0.05);
}

static const char *warning_of(const SsSolution *solution)
{
    size_t count;
    const SsRemark *remarks = ss_solution_remarks(solution, &count);
    for (size_t k = 0; k < count; k++)
        if (remarks[k].kind == SS_REMARK_WARNING)
            return remarks[k].text;
    return "";
}

static void test_limits_are_named(void)
{
    g_autoptr(SsProblem) cubic =
        load_problem("par eps=0.01\neps*y'' + y' + y'^3 + y = 0\ny'(0) = 1/eps\n@ total=1");
    g_autoptr(SsSolution) struck = solve_with(cubic, "reduced");
    assert_mentions(warning_of(struck), "not linear");

    g_autoptr(SsProblem) both =
        load_problem("par eps=1e-3\neps^2*y'' + 3*eps*y' + 2*y = cos(t)\n@ total=1");
    g_autoptr(SsSolution) reduced = solve_with(both, "reduced"),
                          first = solve_with(both, "vasileva");
    assert_near(value_at(both, reduced, "y", 1), cos(1) / 2, 1e-6);
    assert_mentions(warning_of(reduced), "y' is large");
    assert_near(value_at(both, first, "y'", 1), -sin(1) / 2, 1e-5);
    g_assert_cmpstr(warning_of(first), ==, "");

    g_autoptr(SsProblem) shaken = load_problem("par eps=0.01\nx' = -y\neps*y' = sin(t/eps) - y");
    g_autofree char *forcing = objection_of(shaken, "reduced");
    assert_mentions(forcing, "t/eps");

    g_autoptr(SsProblem) firing =
        load_problem("par eps=0.01\nw' = 1\neps*v' = w - v\nglobal 1 v-0.5 {v=0}\n@ total=1");
    g_autoptr(SsSolution) endless = try_method(firing, "reduced");
    assert_mentions(ss_solution_message(endless), "without end");
    g_autofree char *objection = objection_of(firing, "finden");
    assert_mentions(objection, "events");
}

static void test_event_that_sets_off_another(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par eps=1e-6\nx' = -y\neps*y' = x - y\nn' = 0\ninit x=-1\n"
                     "global 1 x+0.5 {x=-2}\nglobal -1 x+1.5 {n=n+1}\n@ total=3");
    g_autoptr(SsSolution) solution = solve_with(problem, "reduced");
    assert_near(value_at(problem, solution, "n", 3), 2, 0);
    assert_near(value_at(problem, solution, "x", 3), -2 * exp(3 * G_LN2 - 3), 1e-6);
}

static void test_event_that_ends_at_the_start(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par eps=0.01\nx' = -y\neps*y' = x - y\ninit x=1\nglobal 0 t {arret=1}");
    g_autoptr(SsSolution) solution = solve_with(problem, "vasileva");
    assert_near(ss_solution_end(solution), 0, 0);
}

static void test_small_parameter_is_small(void)
{
    g_autoptr(SsModel) hopf = load_model("par mu=-0.015\nx' = mu*y\ny' = x - y");
    g_assert_cmpint(hopf->small, ==, SS_NOT_FOUND);

    g_autoptr(SsProblem) problem = load_problem(
        "#: small tau\npar tau=1000\nv' = w - v\ntau*w' = -v^2\ninit w=1\n@ total=1000");
    g_assert_cmpint(problem->model->states[0].speed, ==, SS_SPEED_FAST);
    g_assert_cmpint(problem->model->states[1].speed, ==, SS_SPEED_SLOW);
    assert_mentions(problem->model->notes[0].message, "1/tau");
    g_autoptr(SsSolution) solution = solve_with(problem, "reduced");
    assert_near(value_at(problem, solution, "v", 1000), 0.5, 1e-6);
}

static void test_form_is_formulas(void)
{
    g_autoptr(SsModel) model =
        load_model("par eps=0.1\na' = 2*(b - a^2)/eps\nb' = (a^2 - b)/eps - b");
    const SsStandardForm *form = ss_standard_form(model, 0);
    g_assert_cmpstr(form->model->states[0].name, ==, "a + 2 b");
    const SsSlowFast *parts = form->model->slow_fast;
    double values[3];
    ss_evaluate(form->model->system->graph,
                (const SsExpr[]){parts->f[0], parts->g[0], form->typed[0]}, 3, 0,
                (const double[]){5, 1}, (const double[]){0.1, 0.1}, values);
    assert_near(values[0], -2, 1e-14);
    assert_near(values[1], 9 - 1 - 0.1, 1e-14);
    assert_near(values[2], 3, 1e-14);

    /* A conservation law alone makes nothing fast. */
    g_autoptr(SsModel) closed = load_model("par eps=0.1\na' = b - a\nb' = a - b");
    g_assert_null(closed->slow_fast);
}

static void test_later_nodes(void)
{
    g_autoptr(SsProblem) problem = load_problem("finden-5-1");
    set_value(problem, "mu", 1e-6);
    problem->rtol = problem->atol = 1e-10;
    const double at[] = {0.001, 0.002, 0.0625, 1};
    ss_problem_set_times(problem, at, G_N_ELEMENTS(at));
    g_autoptr(SsSolution) solution = solve_with(problem, "finden");
    problem->rtol = problem->atol = 1e-13;
    g_autoptr(SsSolution) truth = solve_with(problem, "radau");
    for (size_t k = 0; k < G_N_ELEMENTS(at); k++)
        assert_near(value_at(problem, solution, "y", at[k]), value_at(problem, truth, "y", at[k]),
                    3e-10);
    g_assert_cmpfloat(g_ascii_strtod(ss_solution_fact(solution, "later_nodes"), NULL), >,
                      20 * g_ascii_strtod(ss_solution_fact(solution, "nodes"), NULL));
    g_assert_cmpuint(ss_solution_work(solution).steps, <, 10000);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(exercises); i++) {
        g_autofree char *path = g_strconcat("/standard-form/order/", exercises[i].name, NULL);
        g_test_add_data_func(path, &exercises[i], test_order);
    }
    g_test_add_func("/standard-form/impulse-within-layer", test_impulse_within_layer);
    g_test_add_func("/standard-form/jumps", test_jumps);
    g_test_add_func("/standard-form/limits-are-named", test_limits_are_named);
    g_test_add_func("/standard-form/event-that-sets-off-another", test_event_that_sets_off_another);
    g_test_add_func("/standard-form/event-that-ends-at-the-start",
                    test_event_that_ends_at_the_start);
    g_test_add_func("/standard-form/small-parameter-is-small", test_small_parameter_is_small);
    g_test_add_func("/standard-form/form-is-formulas", test_form_is_formulas);
    g_test_add_func("/standard-form/later-nodes", test_later_nodes);
    return g_test_run();
}
