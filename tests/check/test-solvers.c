/* The check's own methods, against closed forms: between the nodes too, and at the work that their
 * orders promise. */
#include "analysis/check/solvers/differences.h"
#include "analysis/check/solvers/solvers.h"
#include "solve/dense.h"
#include "support/models.h"

#include <complex.h>

#define PROBES 37

/* The largest error of x, against the aux `exact`. */
static double error_of(const SsMethod *method, const char *model, double rtol, SsWork *work)
{
    g_autoptr(SsProblem) problem = load_problem(model);
    problem->rtol = rtol;
    ss_problem_set_atol(problem, rtol / 10);
    g_autoptr(SsSolution) solution = ss_solve(method, problem, NULL, NULL);
    g_assert_cmpstr(ss_solution_message(solution), ==, NULL);
    *work = ss_solution_work(solution);
    double largest = 0;
    for (int k = 1; k <= PROBES; k++) {
        const double t = problem->t0 + (problem->t1 - problem->t0) * (k - 0.3) / PROBES;
        largest = fmax(largest, fabs(value_at(problem, solution, "x", t) -
                                     value_at(problem, solution, "exact", t)));
    }
    return largest;
}

static void test_closed_forms(void)
{
    static const struct {
        const SsMethod *method;
        double order;
        const char *model;
    } cases[] = {
        {&ss_reference_adams, 8, "x'' + x = 0\nx(0) = 1\naux exact = cos(t)\n@ total=30"},
        {&ss_reference_adams, 6, "x' = -x^2\ninit x=1\naux exact = 1/(1 + t)\n@ total=50"},
        {&ss_reference_adams, 5,
         "x' = -x\nglobal -1 x-0.5 {x=1}\ninit x=1\naux exact = exp(-mod(t, ln(2)))\n@ total=5"},
        {&ss_reference_adams, 5,
         "x' = -delay(x, 1)\ninit x=1\nx(0)=1\n"
         "aux exact = 1 - t + max(t - 1, 0)^2/2 - max(t - 2, 0)^3/6\n@ total=3"},
        {&ss_reference_bdf, 5,
         "x' = -1e6*(x - y)*(1 + y^2) + cos(t)\ny' = cos(t)\naux exact = sin(t)\n@ total=10"},
        {&ss_reference_bdf, 5,
         "2*y' = -x\n0 = x - 2*y^2\ninit y=1,x=2\naux exact = 2/(1 + t)^2\n@ total=10"},
        {&ss_reference_lobatto, 7, "x'' + x = 0\nx(0) = 1\naux exact = cos(t)\n@ total=30"},
        {&ss_reference_lobatto, 6,
         "x' = -1e6*(x - y)*(1 + y^2) + cos(t)\ny' = cos(t)\naux exact = sin(t)\n@ total=10"},
        {&ss_reference_lobatto, 6,
         "2*y' = -x\n0 = x - 2*y^2\ninit y=1,x=2\naux exact = 2/(1 + t)^2\n@ total=10"},
        {&ss_reference_lobatto, 7,
         "x' + y' = y - x\nx' - y' = x + y\ninit x=1\naux exact = cos(t)\n@ total=30"},
        {&ss_reference_lobatto, 6,
         "x' = -x\nglobal -1 x-0.5 {x=1}\ninit x=1\naux exact = exp(-mod(t, ln(2)))\n@ total=5"},
        {&ss_reference_lobatto, 6,
         "x' = -delay(x, 1)\ninit x=1\nx(0)=1\n"
         "aux exact = 1 - t + max(t - 1, 0)^2/2 - max(t - 2, 0)^3/6\n@ total=3"},
        {&ss_reference_bdf_krylov, 5,
         "number n=39\nu0 = 0\nu[n+1] = 0\n2*u[1..n]' = 2*(n + 1)^2*(u[j-1] - 2*u[j] + u[j+1])\n"
         "u[1..n](0) = sin(pi*[j]/(n + 1))\naux x = u20\n"
         "aux exact = exp(-(80*sin(pi/80))^2*t)\n@ total=0.5"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].model);
        SsWork loose, tight;
        g_assert_cmpfloat(error_of(cases[i].method, cases[i].model, 1e-6, &loose), <, 1e-4);
        g_assert_cmpfloat(error_of(cases[i].method, cases[i].model, 1e-10, &tight), <, 1e-8);
        g_assert_cmpfloat((double)tight.steps, <,
                          (double)loose.steps * pow(1e4, 1 / cases[i].order));
        g_assert_cmpuint(tight.evaluations, <, 4000);
        if (cases[i].method != &ss_reference_lobatto)
            g_assert_cmpuint(tight.factorizations, <=,
                             cases[i].method == &ss_reference_bdf ? tight.steps / 4 : 0);
    }
}

/* Takes `degree` uneven steps along t^degree, so that the last begins at 0 and has the length 1.
 * Its dense output is then that power exactly, or its integral, and hangs on the highest term. */
static void assert_dense_is_exact(SsOde *ode, const SsProblem *problem, guint degree,
                                  gboolean integrates)
{
    static const double times[] = {1, 0, -0.7, -1.6, -2.1, -3.2, -3.8, -4.6};
    SsDifferences past;
    ss_differences_init(&past, ode, problem);
    past.rows[0] = pow(times[degree], degree);
    past.count = 1;
    for (guint k = degree; k > 0; k--) {
        double expected;
        ss_differences_plan(&past, times[k - 1] - times[k], past.count);
        ss_differences_combine(&past, NULL, NULL, &expected);
        past.miss[0] = pow(times[k - 1], degree) - expected;
        if (k > 1)
            ss_differences_advance(&past);
    }
    const double power = degree + (guint)integrates, start = 0;
    double end = integrates ? 1 / power : 1, dense[SS_MOST_DIFFERENCES];
    SsStep step = {.y_new = &end, .dense = dense};
    ss_differences_finish(&past, &step, integrates);
    const SsPiece piece = {1, &start, &end, dense, step.terms};
    for (int k = 1; k < 5; k++)
        g_assert_cmpfloat_with_epsilon(ss_piece_value(&piece, k / 5., 0), end * pow(k / 5., power),
                                       1e-8);
    ss_differences_clear(&past);
}

static void test_dense_output(void)
{
    g_autoptr(SsProblem) problem = load_problem("x' = -x");
    g_autoptr(SsOde) ode = ss_ode_new(problem);
    for (guint degree = 1; degree <= 7; degree++) {
        assert_dense_is_exact(ode, problem, degree, FALSE);
        assert_dense_is_exact(ode, problem, degree, TRUE);
    }
}

/* Padé's approximant of exp(z), of degrees 5 and 7. */
static double complex pade_5_7(double complex z)
{
    double complex above = 0, below = 0, p = 1, q = 1;
    for (int k = 0; k <= 7; k++) {
        above += p;
        below += q;
        p *= z * (5 - k) / ((12 - k) * (k + 1));
        q *= -z * (7 - k) / ((12 - k) * (k + 1));
    }
    return above / below;
}

/* At a tolerance that lets them be long, the steps on y' = λy are those of Lobatto IIIC alone. */
static void test_lobatto_stability_function(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("x' = -x/9 - y\ny' = x - y/9\ninit x=1\n@ total=60");
    problem->rtol = 0.1;
    g_autoptr(SsSolution) solution = ss_solve(&ss_reference_lobatto, problem, NULL, NULL);
    double longest = 0;
    for (size_t node = 1; node < ss_solution_nodes(solution); node++) {
        const double *a = ss_solution_values(solution, node - 1);
        const double *b = ss_solution_values(solution, node), h = ss_solution_step(solution, node);
        const double complex gain = (b[0] + I * b[1]) / (a[0] + I * a[1]);
        g_assert_cmpfloat(cabs(gain - pade_5_7(h * (I - 1. / 9))), <, 1e-11);
        longest = fmax(longest, h);
    }
    g_assert_cmpfloat(longest, >, SS_LOBATTO_RESOLUTION);
    g_assert_cmpfloat(cabs(pade_5_7(I * SS_LOBATTO_RESOLUTION) - cexp(I * SS_LOBATTO_RESOLUTION)),
                      <, 2e-3);
}

/* Steps that are short for another reason damp the oscillation to exactly 0 between two shakes, and
 * it gains little in each. */
static void test_lobatto_follows_shaken_growth(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("p'' = -1e4*p\np(0) = 1\nx' = (t - 1)*(x - 1) - 4000*(y - 1)\n"
                     "y' = 4000*(x - 1) + (t - 1)*(y - 1)\ninit x=1.000000000000001, y=1\n"
                     "aux r = sqrt((x - 1)^2 + (y - 1)^2)\n@ total=7");
    problem->shake = SS_GATHERED_ROUNDING;
    g_autoptr(SsSolution) solution =
        ss_integrate(problem, ss_reference_lobatto.stepper_new, NULL, NULL);
    g_assert_cmpfloat(value_at(problem, solution, "r", 7), >, SS_GATHERED_ROUNDING * exp(18) / 10);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/solvers/closed-forms", test_closed_forms);
    g_test_add_func("/solvers/dense-output", test_dense_output);
    g_test_add_func("/solvers/lobatto-stability-function", test_lobatto_stability_function);
    g_test_add_func("/solvers/lobatto-follows-shaken-growth", test_lobatto_follows_shaken_growth);
    return g_test_run();
}
