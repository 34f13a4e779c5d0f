/* The production methods at their defaults, where small values and growing modes decide. */
#include "support/models.h"
#include "support/numbers.h"

static const char *const implicit_methods[] = {"auto", "radau order=5", "rodas"};

static double value_by(const char *method, const char *model, const char *name, double t)
{
    g_autoptr(SsProblem) problem = load_problem(model);
    ss_problem_set_end(problem, t);
    g_autoptr(SsSolution) solution = solve_with(problem, method);
    return value_at(problem, solution, name, t);
}

static void test_scales(void)
{
    static const char e5[] = "par a=7.89e-10, b=1.1e7, c=1.13e3, m=1e6\ny1' = -a*y1 - b*y1*y3\n"
                             "y2' = a*y1 - m*c*y2*y3\ny3' = a*y1 - b*y1*y3 - m*c*y2*y3 + c*y4\n"
                             "y4' = b*y1*y3 - c*y4\ninit y1=1.76e-3";
    static const struct {
        const char *model, *name;
        double t, value;
    } cases[] = {
        {"r' = -4e10*r^2\ntemp' = 0\ninit r=5e-12, temp=300", "r", 300, 5e-12 / 61},
        {"c' = -c\nglobal 1 t-1 {c=c+1e-15}", "c", 3, 1e-15 * 0.1353352832},
        {"x' = -x^2\ninit x=1", "x", 1e14, 1e-14},
        {"0.002*y' = (t - 1)*y\ninit y=1", "y", 2, 1},
        {"n' = -n\naux decades = -log10(n)\ninit n=1", "decades", 70, 70 / G_LN10},
        {"x' = 1e6 + cos(t) - x\naux u = x - 1e6\ninit x=1000000.5", "u", 20, 0.66051366},
        {"h' = heav(t - 4) - sqrt(h)\ninit h=1", "h", 60, 1},
        /* SciPy's Radau at a relative tolerance of 1e-11. */
        {e5, "y2", 1e5, 2.37347816e-12},
        {e5, "y4", 1e5, 1.61119487e-13},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        for (size_t k = 0; k < G_N_ELEMENTS(implicit_methods); k++)
            assert_relative(
                value_by(implicit_methods[k], cases[i].model, cases[i].name, cases[i].t),
                cases[i].value, 2e-3);
}

/* A ring of three loses its stability at t = 1, where no diagonal entry and no determinant shows
 * it. Rounding decides when it starts to swing, but it must swing by t = 3. */
static void test_growth_is_not_damped(gconstpointer rest)
{
    g_autofree char *model =
        g_strconcat("0.01*x' = 1e-3 - x - 2*tanh(z)\n0.01*y' = -y + 2*tanh(x)\n"
                    "0.01*z' = -z + 2*t*tanh(y) + 1e-9*w\npower' = x^2\n",
                    rest, NULL);
    for (size_t k = 0; k < G_N_ELEMENTS(implicit_methods); k++)
        g_assert_cmpfloat(value_by(implicit_methods[k], model, "power", 3), >, 0.1);
}

/* The truth is SciPy's Radau. */
static void test_fixed_step_passes_jumps(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par eps=0.01\ny' = -z\neps*z' = y - z^3/3 + z\ninit y=1, z=0.5\n@ total=4");
    problem->step = 0.02;
    g_autoptr(SsSolution) solution = solve_with(problem, "radau");
    assert_near(value_at(problem, solution, "y", 0.8), -0.4454217, 1e-3);
    g_assert_cmpuint(ss_solution_work(solution).steps, ==, 200);
    g_autoptr(SsSolution) textbook = solve_with(problem, "irk family=radau2a stages=3");
    assert_near(value_at(problem, solution, "y", 4), value_at(problem, textbook, "y", 4), 1e-8);

    set_value(problem, "eps", 1e-6);
    g_autoptr(SsSolution) stiffer = solve_with(problem, "radau order=9");
    g_assert_cmpuint(ss_solution_work(stiffer).steps, ==, 200);

    /* y = 1 + h·exp(y) has no root. */
    g_autoptr(SsProblem) rootless = load_problem("y' = exp(y)\ninit y=1\n@ total=2");
    rootless->step = 0.5;
    g_autoptr(SsSolution) stopped = try_method(rootless, "backward-euler");
    assert_mentions(ss_solution_message(stopped), "a smaller step");
}

/* In each, a variable grows huge, and the run is repeated for another reason. */
static void test_later_size_spoils_no_start(void)
{
    const double t = 1.5, forced = (sin(200 * t) - 200 * cos(200 * t) + 200 * exp(-t)) / 40001;
    g_autoptr(SsProblem) surge =
        load_problem("x' = 1\nz' = sin(200*t) - z + exp(40*(x - 2))\ny' = 1e-12*t^3\n@ total=4");
    g_autoptr(SsSolution) repeated = solve_with(surge, "auto");
    g_assert_nonnull(ss_solution_fact(repeated, "passes"));
    assert_near(value_at(surge, repeated, "z", t), forced + exp(-20) / 41, 1e-7);

    g_autoptr(SsProblem) escape = load_problem(
        "x' = 8.1*y\ny' = 8.1*x*(1 - x)\na' = 0\nb' = 0\nc' = 0\ninit x=0.1, y=0.1\n@ total=25.25");
    g_autoptr(SsSolution) blown = try_method(escape, "auto");
    assert_mentions(ss_solution_message(blown), "blows up");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/production/scales", test_scales);
    g_test_add_data_func("/production/growth/small", "w = 0", test_growth_is_not_damped);
    g_test_add_data_func("/production/growth/large",
                         "u0 = x\nu201 = 0\nw = u200\nu[1..200]' = 1e4*(u[j-1] - 2*u[j] + u[j+1])",
                         test_growth_is_not_damped);
    g_test_add_func("/production/later-size-spoils-no-start", test_later_size_spoils_no_start);
    g_test_add_func("/production/fixed-step-passes-jumps", test_fixed_step_passes_jumps);
    return g_test_run();
}
