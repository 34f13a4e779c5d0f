/* The production and textbook methods against published values. */
#include "analysis/spectrum.h"
#include "analysis/summary.h"
#include "support/models.h"
#include "support/numbers.h"

typedef struct {
    const char *model, *column;
    double t, value, relative;
} Reference;

/* From the Bari test set; and for Miranker's and Finden's models, from independent solves. */
static const Reference references[] = {
    {"robertson", "a", 1e11, 0.2083340149701255e-7, 1e-5},
    {"oregonator", "y2", 360, 0.1228178521549917e4, 1e-7},
    {"hires", "y1", 321.8122, 0.7371312573325668e-3, 1e-7},
    {"pollution", "y1", 60, 0.5646255480022769e-1, 1e-8},
    {"transistor-amplifier", "U5", 0.2, -1.73505664412, 1e-7},
    {"ozone", "y", 3, 0.381652069, 1e-6},
    {"fluidized-bed", "x", 100, 1009.146996, 1e-6},
};

static void test_reference(gconstpointer data)
{
    const Reference *reference = data;
    const char *const methods[] = {"auto", "radau order=5", "radau order=13", "rodas"};
    g_autoptr(SsProblem) problem = load_problem(reference->model);
    ss_problem_set_end(problem, reference->t);
    problem->rtol = 1e-9;
    problem->atol = g_str_has_prefix(reference->model, "transistor") ? 1e-9 : 1e-18;
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(SsSolution) solution = solve_with(problem, methods[i]);
        assert_relative(value_at(problem, solution, reference->column, reference->t),
                        reference->value, reference->relative);
    }
}

static double period_of(const char *model, double eps, double end, const char *method)
{
    g_autoptr(SsProblem) problem = load_problem(model);
    set_value(problem, "eps", eps);
    ss_problem_set_end(problem, end);
    problem->rtol = problem->atol = 1e-10;
    g_autoptr(SsSolution) solution = solve_with(problem, method);
    return ss_summarize(problem, solution, 0).period;
}

static void test_periods(void)
{
    assert_near(period_of("van-der-pol", 1e-2, 10, "auto"), 1.90783696, 1e-6);
    assert_near(period_of("van-der-pol", 1e-3, 10, "explicit"), 1.68007149, 1e-6);
    assert_near(period_of("van-der-pol", 1e-4, 10, "gsl-msbdf"), 1.62837071, 1e-6);
    assert_near(period_of("van-der-pol", 1e-12, 10, "auto"), 3 - 2 * G_LN2, 1e-6);
    assert_near(period_of("van-der-pol", 1e-2, 10, "reduced"), 3 - 2 * G_LN2, 1e-6);
    assert_near(period_of("tunnel-diode", 1e-3, 3, "rodas"), 0.3563794, 1e-5);
}

static void test_transistor_eigenvalues(void)
{
    g_autoptr(SsProblem) problem = load_problem("transistor");
    g_autoptr(SsSolution) solution = solve_with(problem, "auto");
    g_autoptr(SsSpectrum) spectrum = ss_spectrum_of_solution(problem, solution, 0);
    assert_relative(creal(spectrum->values[0]), -2.0416490e10, 1e-6);
    assert_relative(creal(spectrum->values[1]), -2.3510408e7, 1e-6);
}

/* Hairer and Wanner, section VI.1, Theorem 1.1: the orders in y and z at ε = 0. */
static void test_orders_on_constraints(void)
{
    static const struct {
        const char *family;
        int stages;
        double y, z, z_error;
    } rows[] = {
        {"gauss", 2, 4, 2, 2.307e-5},     {"gauss", 3, 6, 4, 2.479e-8},
        {"radau1a", 2, 3, 2, 2.163e-4},   {"radau1a", 3, 5, 3, 1.977e-6},
        {"radau2a", 2, 3, 3, 8.007e-8},   {"radau2a", 3, 5, 5, 8.05e-12},
        {"lobatto3c", 2, 2, 2, 2.762e-5}, {"lobatto3c", 3, 4, 4, 1.069e-9},
    };
    g_autoptr(SsProblem) problem =
        load_problem("par eps=0\ny' = -z\neps*z' = y - z^3/3 + z\ninit y=2/3, z=2\n@ total=0.5");
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(rows); i++) {
        const gboolean embedded = i % 2 == 0;
        g_autofree char *method =
            g_strdup_printf("irk family=%s stages=%d form=%s", rows[i / 2].family,
                            rows[i / 2].stages, embedded ? "embedding" : "state-space");
        double y[2], z[2];
        for (int k = 0; k < 2; k++) {
            problem->step = 0.05 / (k + 1);
            g_autoptr(SsSolution) solution = solve_with(problem, method);
            y[k] = fabs(value_at(problem, solution, "y", 0.5) + 0.239691273323664);
            z[k] = fabs(value_at(problem, solution, "z", 0.5) - 1.596768394457374);
        }
        g_test_message("%s", method);
        assert_near(log2(y[0] / y[1]), rows[i / 2].y, 0.2);
        assert_near(log2(z[0] / z[1]), embedded ? rows[i / 2].z : rows[i / 2].y, 0.2);
        if (embedded)
            assert_relative(z[1], rows[i / 2].z_error, 0.01);
    }
}

static void test_rosenbrock_errors(void)
{
    g_autoptr(SsProblem) problem = load_problem("x' = -x^2\ninit x=1\n@ total=1");
    problem->step = 1.0 / 40;
    g_autoptr(SsSolution) rosenbrock = solve_with(problem, "rosenbrock"),
                          calahan = solve_with(problem, "calahan");
    assert_relative(fabs(value_at(problem, rosenbrock, "x", 1) - 0.5), 3.12996e-7, 0.01);
    assert_relative(fabs(value_at(problem, calahan, "x", 1) - 0.5), 2.70074e-7, 0.01);
}

static void test_large_heat_equation(void)
{
    const char *const methods[] = {"auto", "rodas", "bdf order=4", "irk family=radau2a stages=2"};
    g_autoptr(SsProblem) problem = load_problem(
        "number n=2000\nu0 = 0\nu[n] = 0\nu[1..n-1]' = n^2*(u[j-1] - 2*u[j] + u[j+1])\n"
        "u[1..n-1](0) = sin(pi*[j]/n)\n@ total=0.1");
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++) {
        g_autoptr(SsSolution) solution = solve_with(problem, methods[i]);
        assert_near(value_at(problem, solution, "u1000", 0.1), 0.372707914489131, 2e-5);
        g_assert_cmpuint(ss_solution_work(solution).steps, <, 200);
    }
}

static void test_multistep_reports(void)
{
    g_autoptr(SsProblem) problem = load_problem("x' = -x\ninit x=1\n@ total=1");
    problem->step = 0.1;
    /* Dahlquist's explicit two-step method of order 3 is not zero-stable. */
    g_autoptr(SsSolution) solution = try_method(problem, "multistep rho=-5,4,1 sigma=2,4,0");
    g_assert_cmpstr(ss_solution_fact(solution, "order"), ==, "3");
    g_assert_cmpstr(ss_solution_fact(solution, "zero_stable"), ==, "no");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(references); i++) {
        g_autofree char *path = g_strconcat("/reference/", references[i].model, NULL);
        g_test_add_data_func(path, &references[i], test_reference);
    }
    g_test_add_func("/published/periods", test_periods);
    g_test_add_func("/published/transistor-eigenvalues", test_transistor_eigenvalues);
    g_test_add_func("/published/orders-on-constraints", test_orders_on_constraints);
    g_test_add_func("/published/rosenbrock-errors", test_rosenbrock_errors);
    g_test_add_func("/published/large-heat-equation", test_large_heat_equation);
    g_test_add_func("/published/multistep-reports", test_multistep_reports);
    return g_test_run();
}
