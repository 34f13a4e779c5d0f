/* Every exponential method on every kind of model, against closed forms, between the nodes too. */
#include "support/models.h"
#include "support/numbers.h"

typedef struct {
    const char *name, *model;
    double (*x)(double t);
} Case;

static double decay(double t)
{
    return exp(-100 * t);
}

static double ringing(double t)
{
    return cos(20 * t);
}

static double reciprocal(double t)
{
    return 1 / (1 + t);
}

static double ramp(double t)
{
    return t < 0.5 ? 0 : -expm1(0.5 - t);
}

static double cubic(double t)
{
    return t * t * t;
}

static const Case cases[] = {
    {"decay", "x' = -100*x\ninit x=1\n@ total=1\n", decay},
    {"ringing", "x' = 20*y\ny' = -20*x\ninit x=1, y=0\n@ total=1\n", ringing},
    {"stiff", "par eps=0.01\neps*x' = cos(t) - x - eps*sin(t)\ninit x=1\n@ total=1\n", cos},
    {"backwards", "x' = -x^2\ninit x=1\n@ total=-0.5\n", reciprocal},
    {"at-rest", "x' = 3*t^2\ninit x=0\n@ total=1\n", cubic},
    {"jump", "x' = heav(t - 0.5) - x\ninit x=0\n@ total=1\n", ramp},
    {"constraint", "x' = -z\n0 = z^3 + z - x^2 - 1/(1 + t)^6\ninit x=1, z=1\n@ total=1\n",
     reciprocal},
    {"coupled", "x' + y' = -x^2 - y\nx' - y' = y - x^2\ninit x=1, y=1\n@ total=1\n", reciprocal},
    {"hidden-constraint",
     "x' + y' = -x^2 - y\nx' + y' = -x^2 - exp(-t)\ninit x=1, y=1\n@ total=1\n", reciprocal},
};

/* With the error allowed at the default tolerance; the methods of low order gather more. On an
 * oscillation, F1 is the trapezoidal rule, whose phase lags by ω³h²t/12 = 2.7e-3. */
static const struct {
    const char *method;
    double error;
} methods[] = {
    {"taylor", 2e-5},           {"taylor degree=8", 2e-5},    {"fitted-taylor", 2e-3},
    {"certaine", 2e-5},         {"certaine degree=5", 2e-5},  {"jain", 1e-4},
    {"jain points=3", 2e-5},    {"fitted formula=1", 2.7e-3}, {"fitted formula=2", 1e-4},
    {"fitted formula=3", 1e-4}, {"fitted formula=4", 1e-4},   {"matricial", 5e-3},
};

static void test_case(gconstpointer data)
{
    const Case *c = data;
    g_autoptr(SsProblem) problem = load_problem(c->model);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(methods); i++) {
        problem->step = i % 2 ? 1.0 / 500 : 0;
        g_autoptr(SsSolution) solution = solve_with(problem, methods[i / 2].method);
        double worst = 0;
        for (int k = 0; k <= 97; k++) {
            double t = problem->t1 * k / 97;
            worst = fmax(worst, fabs(value_at(problem, solution, "x", t) - c->x(t)));
        }
        if (worst > methods[i / 2].error)
            g_test_fail_printf("%s with the step %g errs by %g", methods[i / 2].method,
                               problem->step, worst);
        g_test_message("%s, step %g: error %.1e in %zu steps", methods[i / 2].method, problem->step,
                       worst, ss_solution_work(solution).steps);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/exponential/", cases[i].name, NULL);
        g_test_add_data_func(path, &cases[i], test_case);
    }
    return g_test_run();
}
