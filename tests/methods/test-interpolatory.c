/* The methods of Certaine and Jain. */
#include "methods/exponential/interpolatory.h"
#include "support/models.h"
#include "support/numbers.h"

#define FORCED "y' = -5*y + 5*cos(t) - sin(t) + y^2 - cos(t)^2\ninit y=1\n@ total=1\n"
#define QUADRATIC "y' = -y^2\ninit y=1\n@ total=1\n"

static double reciprocal(double t)
{
    return 1 / (1 + t);
}

/* The error at t = 1 after 40 steps, with exact values for the `back` points before the start. */
static double error_from_exact_history(const char *model, const char *method, int back,
                                       double (*exact)(double))
{
    const double h = 1.0 / 40;
    g_autoptr(SsProblem) problem = load_problem(model);
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *found = find_method(method, &options);
    SsStepper *stepper = found->stepper_new(ode, problem, options, NULL);
    for (int k = -back; k < 0; k++)
        g_assert_true(ss_interpolatory_remember(stepper, k * h, (double[]){exact(k * h)}));

    double y = 1, y_new, dense[SS_MAX_DENSE_TERMS];
    for (int k = 0; k < 40; k++) {
        SsStep step = {.start = SS_START_CONTINUED,
                       .fixed = TRUE,
                       .t = k * h,
                       .y = &y,
                       .h_limit = h,
                       .h = h,
                       .y_new = &y_new,
                       .dense = dense};
        g_assert_cmpint(stepper->attempt(stepper, &step), ==, SS_STEP_ACCEPTED);
        y = y_new;
    }
    stepper->free(stepper);
    return y - exact(1);
}

static void test_reference_errors(void)
{
    const double certaine[] = {-1.2454e-2, -3.6715e-5, 6.0788e-7, 6.7706e-9};
    for (int k = 0; k <= 3; k++) {
        g_autofree char *method = g_strdup_printf("certaine matrix=5 degree=%d", k);
        assert_relative(error_from_exact_history(FORCED, method, k, cos), certaine[k], 0.01);
    }
    const double jain[] = {2.6534e-5, 9.8200e-8, 6.0737e-10};
    for (int k = 1; k <= 3; k++) {
        g_autofree char *method = g_strdup_printf("jain points=%d", k);
        assert_relative(error_from_exact_history(QUADRATIC, method, k - 1, reciprocal), jain[k - 1],
                        0.01);
    }
}

static double measured_order(const char *method, double h)
{
    g_autoptr(SsProblem) problem = load_problem(FORCED);
    double errors[2];
    for (int i = 0; i < 2; i++) {
        problem->step = ldexp(h, -i);
        g_autoptr(SsSolution) solution = solve_with(problem, method);
        errors[i] = value_at(problem, solution, "y", 1) - cos(1);
    }
    return log2(fabs(errors[0] / errors[1]));
}

static void test_start_keeps_the_order(void)
{
    assert_near(measured_order("certaine matrix=5 degree=1", 1.0 / 80), 2, 0.15);
    assert_near(measured_order("certaine matrix=5 degree=3", 1.0 / 80), 4, 0.15);
    assert_near(measured_order("jain points=2 linear=start", 1.0 / 40), 4, 0.2);
    assert_near(measured_order("jain points=3 linear=diagonal", 1.0 / 20), 6, 0.3);
}

/* One step is exact for a linear system with polynomial forcing: by dense matrix functions for few
 * unknowns, and in a Krylov space for many. */
static void test_exact_for_linear_systems(void)
{
    const int sizes[] = {10, 400};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        int n = sizes[i];
        g_autofree char *text =
            g_strdup_printf("number n=%d\nu0 = 0\nu%d = 0\n"
                            "u[1..%d]' = n^2*(u[j-1] - 2*u[j] + u[j+1]) + t*sin(pi*[j]/n)\n"
                            "u[1..%d](0) = sin(pi*[j]/n) + sin(3*pi*[j]/n)\n@ total=0.1\n",
                            n, n, n - 1, n - 1);
        g_autofree char *middle = g_strdup_printf("u%d", n / 2);
        g_autoptr(SsProblem) problem = load_problem(text);
        problem->step = 0.1;
        problem->rtol = 1e-9;
        g_autoptr(SsSolution) solution = solve_with(problem, "jain points=1");
        double z = 0.2 * n * n * (cos(G_PI / n) - 1), z3 = 0.2 * n * n * (cos(3 * G_PI / n) - 1);
        assert_near(value_at(problem, solution, middle, 0.1),
                    exp(z) - exp(z3) + 0.01 * (expm1(z) - z) / (z * z), 1e-9);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/interpolatory/reference-errors", test_reference_errors);
    g_test_add_func("/interpolatory/start", test_start_keeps_the_order);
    g_test_add_func("/interpolatory/linear-systems", test_exact_for_linear_systems);
    return g_test_run();
}
