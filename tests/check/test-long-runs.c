/* The check of runs so long that its methods of low order give way to Lobatto's. */
#include "analysis/check/check.h"
#include "analysis/check/solvers/solvers.h"
#include "support/models.h"

/* With eccentricity ½, and a period of 2π. */
#define KEPLER "r = (x^2 + y^2)^1.5\nx'' = -x/r\ny'' = -y/r\nx(0) = 0.5\ny'(0) = sqrt(3)\n"

static double kepler_error(const SsProblem *problem, const SsSolution *solution)
{
    double largest = 0;
    for (size_t node = 0; node < ss_solution_nodes(solution); node++) {
        const double t = ss_solution_time(solution, node);
        double anomaly = t;
        for (int k = 0; k < 60; k++)
            anomaly = t + sin(anomaly) / 2;
        const double speed = -sin(anomaly) / (1 - cos(anomaly) / 2);
        largest = fmax(largest, fabs(value_at(problem, solution, "x'", t) - speed));
    }
    return largest * sqrt(3) / 2;
}

static void test_estimate(void)
{
    static const double tolerances[][2] = {{1e-6, 1e-9}, {1e-8, 1e-9}, {1e-12, 1e-9}};
    g_autoptr(SsProblem) problem = load_problem(KEPLER "@ total=1000");
    double before = INFINITY;
    for (size_t k = 0; k < G_N_ELEMENTS(tolerances); k++) {
        problem->rtol = tolerances[k][0];
        ss_problem_set_atol(problem, tolerances[k][1]);
        g_autoptr(SsSolution) solution = solve_with(problem, "auto");
        g_autoptr(SsVerdict) verdict = ss_verify(&ss_method_auto, problem, NULL, solution);
        const double error = kepler_error(problem, solution);
        g_assert_cmpstr(verdict->doubt, ==, NULL);
        g_assert_cmpfloat(verdict->error, >, error / 3);
        g_assert_cmpfloat(verdict->error, <, fmax(3 * error, 100 * problem->rtol + 1e-7));
        /* Also where atol rules, a tighter rtol must not leave Newton's iteration more slack. */
        g_assert_cmpfloat(error, <, before);
        before = error;
    }
}

/* The first reference's evaluations, against the run's. */
static double cost_of_screen(const char *model, const SsMethod **method)
{
    g_autoptr(SsProblem) problem = load_problem(model);
    g_autoptr(SsSolution) solution = solve_with(problem, "auto");
    g_autofree double *sizes = g_new(double, ss_solution_dimension(solution));
    SsExamination exam = {.method = &ss_method_auto,
                          .problem = problem,
                          .solution = solution,
                          .is_controlled = TRUE,
                          .rule = {.threshold = 1e-3, .most_shift = 1e-4, .until = problem->t1}};
    g_autoptr(GArray) samples = ss_choose_samples(problem, solution, &exam.rule);
    exam.rule.samples = samples;
    ss_prepare_reference(&exam);
    ss_deviation_sizes(problem, solution, &exam.rule, sizes);
    exam.rule.sizes = sizes;
    g_assert_true(ss_solve_shaken_reference(&exam));
    g_assert_cmpfloat(ss_solution_end(exam.reference), ==, problem->t1);
    const double cost = (double)ss_solution_work(exam.reference).evaluations /
                        (double)ss_solution_work(solution).evaluations;
    *method = exam.reference_method;
    ss_clear_reference(&exam);
    return cost;
}

static void test_choice_and_cost(void)
{
    static const struct {
        const SsMethod *method;
        const char *model;
    } cases[] = {
        {&ss_reference_adams, KEPLER "@ total=20"},
        {&ss_reference_lobatto, KEPLER "@ total=500"},
        {&ss_reference_lobatto, "y' = z\n1e-6*z' = (1 - y^2)*z - y\ninit y=2\n@ total=30"},
        {&ss_reference_bdf,
         "u0 = 1\nu201 = 0\n1e-4*u[1..200]' = u[j-1] - 2*u[j] + u[j+1]\n@ total=10"},
        {&ss_reference_lobatto,
         "x'' + x = 0\nx(0) = 1\nu0 = x\n1e-6*u[1..200]' = u[j-1] - u[j]\n@ total=300"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].model);
        const SsMethod *method;
        g_assert_cmpfloat(cost_of_screen(cases[i].model, &method), <, 2);
        g_assert_cmpstr(method->id, ==, cases[i].method->id);
    }
}

/* Beside a slow oscillation, a fast one lies far below the tolerance until it grows to ½ within a
 * window. Whoever does not follow it must say so. */
static void test_growth_in_a_window(void)
{
    static const struct {
        const char *beside;
        double rtol, frequency, start, when, width;
    } cases[] = {
        {"p'' = -p", 1e-6, 400, 1e-10, 204, 2},
        {"p'' = -p", 1e-6, 100, 1e-10, 335, 10},
        {"p'' = -p", 1e-4, 100, 1e-12, 324, 0.2},
        {"p'' = (1 - p^2)*p' - p", 1e-6, 400, 1e-14, 400, 50},
        {"p'' = 1e3*((1 - p^2)*p' - p)", 1e-10, 400, 1e-12, 60, 10},
        {"p'' = -p\n1e-3*u[1..9]' = x - u[j]", 1e-6, 100, 1e-14, 800, 50},
        {"p'' = -p\n1e-3*u[1..150]' = [j]*(x - u[j])", 1e-4, 400, 1e-12, 459.55, 0.5},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *model = g_strdup_printf(
            "par w=%g, d=%g, when=%g, width=%g\n%s\np(0) = 2\nc' = 1\n"
            "a = ln(0.5/d)/(width*sqrt(pi))*exp(-((c - when)/width)^2)\n"
            "x' = a*(x - 1) - w*(y - 1)\ny' = w*(x - 1) + a*(y - 1)\nx(0) = 1 + d\ny(0) = 1\n"
            "aux r = sqrt((x - 1)^2 + (y - 1)^2)",
            cases[i].frequency, cases[i].start, cases[i].when, cases[i].width, cases[i].beside);
        g_test_message("%s", model);
        g_autoptr(SsProblem) problem = load_problem(model);
        problem->rtol = cases[i].rtol;
        ss_problem_set_end(problem, cases[i].when + 3 * cases[i].width);
        g_autoptr(SsSolution) solution = solve_with(problem, "auto");
        if (fabs(value_at(problem, solution, "r", problem->t1) - 0.5) > 0.025)
            g_assert_true(isnan(ss_error_if_sound(&ss_method_auto, problem, solution)));
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/long-runs/estimate", test_estimate);
    g_test_add_func("/long-runs/choice-and-cost", test_choice_and_cost);
    g_test_add_func("/long-runs/growth-in-a-window", test_growth_in_a_window);
    return g_test_run();
}
