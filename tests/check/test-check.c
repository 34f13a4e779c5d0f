/* What the error check says, against what is known of the true solution. */
#include "analysis/verify.h"
#include "support/models.h"
#include "support/numbers.h"

#define LORENZ "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8*z/3\ninit x=1\n"
#define EPIDEMIC "s' = 0.00112*(1 - s) - 2.99*s*i\n"

static SsVerdict *check(const SsProblem *problem, const char *name)
{
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *method = find_method(name, &options);
    g_autoptr(SsSolution) solution = try_method(problem, name);
    return ss_verify(method, problem, options, solution);
}

/* Whatever is offered must settle the doubt. */
static void assert_remedy_helps(SsProblem *problem, const char *method, const SsVerdict *verdict)
{
    g_assert_nonnull(verdict->remedy);
    problem->rtol = verdict->rtol;
    problem->step = verdict->step;
    if (verdict->atol > 0)
        ss_problem_set_atol(problem, verdict->atol);
    g_autoptr(SsVerdict) second = check(problem, method);
    g_assert_cmpstr(second->doubt, ==, NULL);
}

/* With one absolute tolerance for all variables. */
static void test_doubt(void)
{
    static const struct {
        const char *model, *says;
        gboolean has_remedy;
    } cases[] = {
        {LORENZ "@ total=60", "No tolerance", FALSE},
        {LORENZ "@ total=29", "holds up to t = 2", TRUE},
        {"par eps=0.01\neps*y' = (t - 1)*y\ninit y=1\n@ total=2", "absolute tolerance", TRUE},
        {"par eps=1e-4\neps*y' = (t - 1)*y\ninit y=1\n@ total=2", "y sinks", FALSE},
        {"x' = 1e12*y*heav(t - 1)\n0.01*y' = (t - 1)*y\ninit x=1,y=1\n@ total=1.8", "y sinks",
         TRUE},
        {EPIDEMIC "i' = i*(2.99*s - 1)\ninit s=1,i=0.001\n@ total=1785.7", "i sinks", TRUE},
        {EPIDEMIC
         "e' = 2.99*s*i - 9*e\ni' = 9*e - i\np' = p/1000\ninit s=1,i=0.001,p=1\n@ total=1785.7",
         "sinks", TRUE},
        {"par eps=0.005\neps*y' = (t - 1)*(y - 1) - (y - 1)^3\ninit y=1.5\n@ total=3", "delayed",
         FALSE},
        {"par eps=0.005\nr = x^2 + y^2\neps*x' = (t - 1 - r)*x - y\neps*y' = x + (t - 1 - "
         "r)*y\ninit x=0.5\n@ total=2.2",
         "later grows", TRUE},
        {"number n=150\nu[1..n]' = -u[j]\nu[1..n](0) = 1\n0.005*y' = (t - 1)*(y - 1) - (y - "
         "1)^3\ninit y=1.5\n@ total=3",
         "delayed", FALSE},
        {"n' = -n\naux decades = -log10(abs(n))\ninit n=1\n@ total=70", "decades", TRUE},
        {"a' = -a\nb' = -1.01*b\naux ratio = a/b\ninit a=1, b=1\n@ total=70", "ratio", TRUE},
        {"x' = -y\ny' = x\naux gap = x*cos(t) + y*sin(t) - 1 + 1e-7*t/50\ninit x=1\n@ total=50",
         "gap", TRUE},
        {"x(t+1) = 3.9*x*(1 - x)\ninit x=0.2\n@ total=200", "chaotic", FALSE},
        {"x(t+1) = 1 - 1.4*x^2 + y\ny(t+1) = 0.3*x\n@ total=500", "chaotic", FALSE},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].model);
        g_autoptr(SsProblem) problem = load_problem(cases[i].model);
        ss_problem_set_atol(problem, 1e-9);
        g_autoptr(SsVerdict) verdict = check(problem, "auto");
        assert_mentions(verdict->doubt, cases[i].says);
        if (cases[i].has_remedy)
            assert_remedy_helps(problem, "auto", verdict);
        else
            g_assert_cmpstr(verdict->remedy, ==, NULL);
    }
}

static void test_sound_results(void)
{
    static const struct {
        const char *model, *note;
    } cases[] = {
        {"s' = -3*s*i\ni' = 3*s*i - i\ninit s=1\nglobal 1 t-30 {i=1e-4}\n@ total=60", "i rests"},
        {"x' = x*(1 - x)\n@ total=100", "x rests"},
        {"x' = 4/(1 + y^4) - x\ny' = 4/(1 + x^4) - y\ninit x=0.5, y=0.5\n@ total=100",
         "stay alike"},
        {"x' = 4/(1 + y^4) - x\ny' = 4/(1 + x^4) - y\ninit x=0.5, y=0.5\n@ total=8.5",
         "stay alike"},
        {"x' = 1/(1 + y^2) - x\ny' = 1/(1 + x^2) - y\ninit x=0.5, y=0.5\n@ total=100", NULL},
        {"x' = x\ninit x=1\n@ total=60", NULL},
        {"par eps=1e-9\ny' = -z\neps*z' = y - z^3/3 + z\ninit z=2\n@ total=20", NULL},
        {"y' = z\n1e-6*z' = (1 - y^2)*z - y\ninit y=2\n@ total=11", NULL},
        {"y' = z\n1e-7*z' = (1 - y^2)*z - y\ninit y=2\n@ total=11", NULL},
        {"x'' + x = 0\nx(0) = 1\n@ total=1000", NULL},
        {"x' = -y\ny' = x\naux drift = x^2 + y^2 - 1\naux side = sign(x)\naux slope = y/x\naux "
         "angle = atan2(y, x)\ninit x=1\n@ total=100",
         NULL},
        {"x'' + x = 0\nx(0) = 1\n@ total=3e4", NULL},
        {"r = (x^2 + y^2)^1.5\nx'' = -x/r\ny'' = -y/r\nx(0) = 1\ny'(0) = 1\n@ total=300", NULL},
        {"a' = b - 3*a\nb' = 3*a - b\naux lost = a + b - 1\ninit a=1\n@ total=100", NULL},
        {"v' = 2 - v\nglobal 1 v-1 {v=0.98}\n@ total=5", NULL},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_test_message("%s", cases[i].model);
        g_autoptr(SsProblem) problem = load_problem(cases[i].model);
        g_autoptr(SsVerdict) verdict = check(problem, "auto");
        g_assert_cmpstr(verdict->doubt, ==, NULL);
        g_assert_cmpfloat(verdict->error, <, 1e-3);
        if (cases[i].note)
            assert_mentions(verdict->note, cases[i].note);
        else
            g_assert_cmpstr(verdict->note, ==, NULL);
    }
}

/* In problem E5 of Enright, Hull and Lindberg, y2 − y3 − y4 is 0 only up to the rounding of when
 * they were large. Robertson's tail, as deep, hangs on no such difference. */
static void test_tails(void)
{
    g_autoptr(SsProblem) e5 =
        load_problem("par a=7.89e-10, b=1.1e7, c=1.13e3, m=1e6\ny1' = -a*y1 - b*y1*y3\n"
                     "y2' = a*y1 - m*c*y2*y3\ny3' = a*y1 - b*y1*y3 - m*c*y2*y3 + c*y4\n"
                     "y4' = b*y1*y3 - c*y4\ninit y1=1.76e-3\n@ total=1e17");
    g_autoptr(SsVerdict) late = check(e5, "auto");
    assert_mentions(late->doubt, "remainder");
    g_assert_cmpfloat(late->doubt_from, >, 1e7);
    ss_problem_set_end(e5, 1e7);
    g_autoptr(SsVerdict) early = check(e5, "auto");
    g_assert_cmpstr(early->doubt, ==, NULL);

    g_autoptr(SsProblem) robertson =
        load_problem("a' = 1e4*b*c - 0.04*a\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2\n"
                     "init a=1\n@ total=1e12");
    g_autoptr(SsVerdict) sound = check(robertson, "auto");
    g_assert_cmpstr(sound->doubt, ==, NULL);
}

/* Bessel's function grows from far below any tolerance, but by its series. */
static void test_series_start(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("t^2*u'' + t*u' + (t^2 - 16)*u = 0\nu(0) = 0\nu''''(0) = 1/16\n@ total=20");
    for (int k = 0; k < 2; k++) {
        problem->rtol = k ? 1e-10 : 1e-6;
        g_autoptr(SsVerdict) verdict = check(problem, "auto");
        g_assert_cmpstr(verdict->doubt, ==, NULL);
    }
}

static double oscillator_error(const SsSolution *solution)
{
    double largest = 0;
    for (size_t node = 0; node < ss_solution_nodes(solution); node++)
        largest = fmax(largest, fabs(ss_solution_values(solution, node)[0] -
                                     cos(ss_solution_time(solution, node))));
    return largest;
}

/* An error of phase is an error, however small the shift in time. */
static void test_phase_drift(void)
{
    g_autoptr(SsProblem) problem = load_problem("x'' + x = 0\nx(0) = 1\n@ total=2000");
    problem->rtol = 1e-5;
    g_autoptr(SsSolution) solution = solve_with(problem, "explicit");
    g_autoptr(SsVerdict) verdict = ss_verify(&ss_method_explicit, problem, NULL, solution);
    assert_relative(verdict->error, oscillator_error(solution), 0.2);

    g_autoptr(SsProblem) cycles =
        load_problem("u' = u*(1 - v)\nv' = v*(u - 1)\ninit u=20, v=1\n@ total=600");
    ss_problem_set_atol(cycles, 1e-9);
    g_autoptr(SsVerdict) drifted = check(cycles, "auto");
    g_assert_cmpfloat(drifted->error, >, 0.01);
    assert_remedy_helps(cycles, "auto", drifted);
}

/* The doubt begins early, and the drift goes on growing. In logarithms, nothing sinks. */
static void test_estimate_after_doubt(void)
{
    g_autoptr(SsProblem) logarithms =
        load_problem("p' = 1 - exp(q)\nq' = exp(p) - 1\np(0) = ln(20)\n@ total=600");
    logarithms->rtol = 1e-11;
    g_autoptr(SsSolution) truth = solve_with(logarithms, "explicit");
    g_autoptr(SsProblem) cycles =
        load_problem("u' = u*(1 - v)\nv' = v*(u - 1)\ninit u=20, v=1\n@ total=600");
    ss_problem_set_atol(cycles, 1e-9);
    g_autoptr(SsSolution) solution = solve_with(cycles, "explicit");
    double largest = 0, exact[2];
    for (size_t node = 0; node < ss_solution_nodes(solution); node++) {
        g_assert_true(ss_solution_at(truth, ss_solution_time(solution, node), exact));
        for (size_t i = 0; i < 2; i++)
            largest = fmax(largest, fabs(ss_solution_values(solution, node)[i] - exp(exact[i])));
    }
    g_autoptr(SsVerdict) verdict = ss_verify_without_remedy(&ss_method_explicit, cycles, solution);
    assert_relative(verdict->error, largest / 20, 0.3);
}

/* y sinks to 2e-22 and returns to 1, so the references need far lower tolerances than that. */
static void test_estimate_after_a_dip(void)
{
    g_autoptr(SsProblem) problem = load_problem("0.01*y' = (t - 1)*y\ninit y=1\n@ total=2");
    for (int digits = 19; digits <= 21; digits++) {
        ss_problem_set_atol(problem, pow(10, -digits));
        g_autoptr(SsSolution) solution = solve_with(problem, "radau");
        g_autoptr(SsVerdict) verdict =
            ss_verify_without_remedy(&ss_method_radau, problem, solution);
        g_assert_cmpfloat(fabs(value_at(problem, solution, "y", 2) - 1), <,
                          2 * verdict->error + 1e-3);
    }
}

/* y is back at 1 by t = 2, and overflows later. Against that size, no earlier error would count. */
static void test_doubt_before_overflow(void)
{
    g_autoptr(SsProblem) problem = load_problem("0.01*y' = (t - 1)*y\ninit y=1\n@ total=20");
    g_autoptr(SsVerdict) verdict = check(problem, "auto");
    g_assert_cmpfloat(verdict->doubt_from, <, 2);
}

static void test_fixed_steps(void)
{
    g_autoptr(SsProblem) decay = load_problem("x' = -x\ninit x=1\n@ total=1");
    decay->step = 0.01;
    g_autoptr(SsVerdict) estimate = check(decay, "euler");
    assert_relative(estimate->error, exp(-1) - pow(0.99, 100), 0.5);

    /* A quarter of this step is still unstable. */
    g_autoptr(SsProblem) stiff = load_problem("x' = -100*(x - cos(t))\ninit x=1\n@ total=5");
    stiff->step = 0.25;
    g_autoptr(SsVerdict) verdict = check(stiff, "euler");
    g_assert_cmpfloat(verdict->step, <=, 2.0 / 100);
    assert_remedy_helps(stiff, "euler", verdict);
}

/* The curve of other equations, where the reference gives up before the two part. */
static void test_defect(void)
{
    g_autoptr(SsProblem) solved = load_problem("x' = -x/10\ninit x=1\n@ total=100");
    g_autoptr(SsSolution) solution = solve_with(solved, "auto");
    g_autoptr(SsProblem) asked =
        load_problem("x' = -x/10 + cos(1e5*t) + 2*heav(t - 50)\ninit x=1\n@ total=100");
    g_autoptr(SsVerdict) verdict = ss_verify(&ss_method_auto, asked, NULL, solution);
    assert_mentions(verdict->doubt, "does not satisfy");
    g_assert_cmpfloat(verdict->doubt_from, >, 30);
}

/* The curve that a method would give if it damped a fast oscillation that grows from below the
 * tolerance. The first reference, by BDF, damps it too. */
static void test_damped_growth(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par a=-1\nx' = a*(x - 1) - 200*(y - 1)\ny' = 200*(x - 1) + a*(y - 1)\n"
                     "1e-6*u[1..9]' = x - u[j]\nu[1..9](0) = [j]\n"
                     "init x=1.000000000001, y=1\n@ total=30");
    g_autoptr(SsSolution) flat = solve_with(problem, "auto");
    set_value(problem, "a", 1);
    g_autoptr(SsVerdict) verdict = ss_verify_without_remedy(&ss_method_auto, problem, flat);
    g_assert_nonnull(verdict->doubt);
}

/* Each point of the flat curve is one that the true one passes a moment earlier or later. */
static void test_fast_oscillation_excuses_nothing(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par kick=0\nx' = -400*(y - 1)\ny' = 400*(x - 1)\np'' = -p\np(0) = 1\n"
                     "global 1 t-99 {x = x + kick}\ninit x=1, y=1\n@ total=100");
    problem->rtol = 1e-4;
    g_autoptr(SsSolution) flat = solve_with(problem, "auto");
    set_value(problem, "kick", 100);
    g_autoptr(SsVerdict) verdict = ss_verify_without_remedy(&ss_method_auto, problem, flat);
    g_assert_cmpfloat(verdict->error, >, 1);
    assert_near(verdict->doubt_from, 99, 0.5);
}

static void test_says_when_unchecked(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("par eps=1e-6\nx'' + eps*x' + x = 0\nx(0) = 1\n@ total=1e6");
    g_autoptr(SsVerdict) verdict = check(problem, "averaging");
    g_assert_true(isnan(verdict->error));
    assert_mentions(verdict->note, "not checked beyond t =");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/check/doubt", test_doubt);
    g_test_add_func("/check/sound-results", test_sound_results);
    g_test_add_func("/check/tails", test_tails);
    g_test_add_func("/check/series-start", test_series_start);
    g_test_add_func("/check/phase-drift", test_phase_drift);
    g_test_add_func("/check/estimate-after-doubt", test_estimate_after_doubt);
    g_test_add_func("/check/estimate-after-a-dip", test_estimate_after_a_dip);
    g_test_add_func("/check/doubt-before-overflow", test_doubt_before_overflow);
    g_test_add_func("/check/fixed-steps", test_fixed_steps);
    g_test_add_func("/check/defect", test_defect);
    g_test_add_func("/check/damped-growth", test_damped_growth);
    g_test_add_func("/check/fast-oscillation-excuses-nothing",
                    test_fast_oscillation_excuses_nothing);
    g_test_add_func("/check/says-when-unchecked", test_says_when_unchecked);
    return g_test_run();
}
