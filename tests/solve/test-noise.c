/* Equations with noise against closed forms. The seeds are fixed, and each bound on a statistic is
 * about four standard errors, so that other rounding would pass as well. */
#include "analysis/verify.h"
#include "expr/brownian.h"
#include "model/noise.h"
#include "solve/noise/ensemble.h"
#include "support/models.h"
#include "support/numbers.h"

#include <gsl/gsl_statistics_double.h>

static const char *const methods[] = {"euler-maruyama", "stochastic-trapezoid"};

typedef struct {
    double mean, sd;
} Moments;

/* Of a column at the end of the span. */
static Moments moments_of(const SsProblem *problem, const char *method, const char *name,
                          guint runs)
{
    g_autoptr(SsSolution) first =
        ss_solve_runs(ss_method_find(method, NULL), problem, NULL, runs, NULL);
    g_assert_cmpstr(ss_solution_message(first), ==, NULL);
    const SsSolution *ensemble = ss_solution_part(first, "ensemble");
    g_assert_cmpfloat(ss_solution_end(ensemble), ==, problem->t1);
    const double *last = ss_solution_values(ensemble, ss_solution_nodes(ensemble) - 1);
    const size_t column = (size_t)ss_model_find_column(problem->model, name);
    return (Moments){last[2 * column], last[2 * column + 1]};
}

static double end_value(const SsProblem *problem, const char *method, const char *name)
{
    g_autoptr(SsSolution) solution = solve_with(problem, method);
    return value_at(problem, solution, name, problem->t1);
}

static void test_brownian_increments(void)
{
    enum {
        COUNT = 20000
    };
    static const double starts[] = {0, -700.3, 12345.678, 1e-9}, steps[] = {0.25, 0.07, 3, 1e-12};
    g_autofree double *rises = g_new(double, COUNT);
    for (size_t k = 0; k < G_N_ELEMENTS(starts); k++) {
        SsBrownian path;
        ss_brownian_init(&path, (double)k);
        double before = ss_brownian_at(&path, starts[k]);
        for (int i = 0; i < COUNT; i++) {
            const double t = starts[k] + (i + 1) * steps[k], now = ss_brownian_at(&path, t);
            rises[i] = (now - before) / sqrt(steps[k]);
            before = now;
            if (i % 500 == 0)
                assert_near(ss_brownian((double)k, t), now, 1e-12);
        }
        assert_near(gsl_stats_mean(rises, 1, COUNT), 0, 0.03);
        assert_near(gsl_stats_sd(rises, 1, COUNT), 1, 0.02);
        assert_near(gsl_stats_kurtosis(rises, 1, COUNT), 0, 0.15);
        assert_near(gsl_stats_lag1_autocorrelation(rises, 1, COUNT), 0, 0.03);
    }
}

static void test_path_depends_on_seed_alone(void)
{
    g_autoptr(SsProblem) problem = load_problem("par s=1\nwiener w\nx' = s*w\n@ total=0.7");
    const double rise = end_value(problem, "auto", "x");
    for (size_t k = 0; k < 4; k++) {
        problem->step = k < 2 ? 0.1 : 0.0013;
        assert_near(end_value(problem, methods[k % 2], "x"), rise, 1e-9);
    }
    set_value(problem, "s", 3);
    ss_problem_set_end(problem, 50);
    problem->step = 0;
    ss_problem_set_times(problem, (const double[]){0.7}, 1);
    g_autoptr(SsSolution) longer = solve_with(problem, "auto");
    assert_near(value_at(problem, longer, "x", 0.7), 3 * rise, 1e-9);
    ss_problem_set_seed(problem, 1);
    g_autoptr(SsSolution) other = solve_with(problem, "auto");
    g_assert_cmpfloat(fabs(value_at(problem, other, "x", 0.7) - 3 * rise), >, 1e-3);
}

/* `miss` is the distance from the exact solution on the same path, which b follows. */
static double strong_order(const char *text, const char *method)
{
    g_autoptr(SsProblem) problem = load_problem(text);
    problem->step = 1. / 16;
    const double coarse = moments_of(problem, method, "miss", 300).mean;
    problem->step /= 16;
    return log2(coarse / moments_of(problem, method, "miss", 300).mean) / 4;
}

static void test_strong_orders(void)
{
    const char *geometric = "wiener w\nx' = x/2 + x*w\nb' = w\naux miss = abs(x - exp(b))\n"
                            "init x=1\n@ total=1";
    assert_near(strong_order(geometric, "euler-maruyama"), 0.5, 0.12);
    assert_near(strong_order(geometric, "stochastic-trapezoid"), 1, 0.12);
    const char *circle = "wiener w\n2*x' = -x - 2*y*w\ny' = -y/2 + x*w\nb' = w\n"
                         "aux miss = abs(x - cos(b)) + abs(y - sin(b))\ninit x=1\n@ total=1";
    assert_near(strong_order(circle, "stochastic-trapezoid"), 1, 0.12);
}

/* With the exact solution on the same path taken off, little variance is left in the mean. */
static void test_weak_orders(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("wiener w\nx' = x + 0.1*x*w\nb' = w\n"
                     "aux miss = x^2 - exp(1.99*t + 0.2*b)\ninit x=1\n@ total=1");
    problem->step = 1. / 16;
    const double coarse = moments_of(problem, "euler-maruyama", "miss", 300).mean;
    assert_relative(coarse, pow(pow(1 + 1. / 16, 2) + 0.01 / 16, 16) - exp(2.01), 0.08);
    problem->step /= 4;
    assert_near(log2(coarse / moments_of(problem, "euler-maruyama", "miss", 300).mean) / 2, 1, 0.1);

    /* With additive noise the trapezoidal rule has weak order 2. */
    g_autoptr(SsProblem) additive = load_problem("wiener w\nx' = -x + 1e-4*w\ninit x=1\n@ total=1");
    double misses[2];
    for (int k = 0; k < 2; k++) {
        additive->step = k == 0 ? 0.5 : 0.125;
        misses[k] = moments_of(additive, "stochastic-trapezoid", "x", 100).mean - exp(-1);
    }
    assert_near(log2(misses[0] / misses[1]) / 2, 2, 0.1);
}

typedef struct {
    const char *name, *model;
    double step, mean, sd; /* of x at the end; a step of 0 is the automatic one at a loose rtol */
} Known;

#define RUNS 400

static const Known known[] = {
    {"ornstein-uhlenbeck", "wiener w\nx' = -x + w/2\ninit x=1\n@ total=2", 0, 0.135335, 0.350301},
    {"fast", "par eps=1e-7\nwiener w\neps*x' = 3 - x + sqrt(eps)*w\n@ total=0.01", 0, 3, 0.707107},
    {"fast-long-steps", "wiener w\nx' = 1e6*(3 - x) + 1e3*w\n@ total=1", 0.02, 3, 0.707107},
    {"driven-by-fast", "wiener w\n1e-8*y' = -y + 1e-4*w\nx' = 1e4*y\n@ total=1", 0.02, 0, 1},
    {"ito", "wiener w\nx' = x*w/2\ninit x=1\n@ total=1", 0.02, 1, 0.532940},
    {"two-sources", "wiener a, b\nx' = 3*a + 4*b\n@ total=1", 0.5, 0, 5},
    {"one-source-twice", "wiener w\nf(u) = 2*u\nn = 3*w\nx' = f(n)/2 + w\n@ total=1", 0.5, 0, 4},
    {"array", "wiener w[1..4]\nx' = sum(0,3)of(shift(w1,i'))\n@ total=1", 0.5, 0, 2},
    {"second-order", "wiener w\nx'' + x' + 4x = w\n@ total=10", 0.1, 0, 0.353553},
    {"constraint", "wiener w\ny' = -x + w\n0 = x - 2*y\nsolv x=0\n@ total=3", 0.1, 0, 1},
    {"coupled-mass", "wiener w\nx' + y' = w\nx' - y' = 0\n@ total=4", 1, 0, 1},
    {"normal", "x' = normal(1, 2)\n@ total=4, dt=0.25", 0, 4, 2},
    {"ran", "r = ran(2)\nx' = r\n@ total=3, dt=0.25", 0, 3, 0.5},
    {"held-and-fast", "1e-6*x' = normal(0, 1) - x\n@ total=1, dt=0.5", 0, 0, 1},
    {"poisson", "x' = 10*(ran(1) < 0.2)\n@ total=2.5, dt=0.1", 0, 5, 2},
    {"squared-white", "wiener w\nx' = w^2\n@ total=1, dt=0.125", 0, 8, 4},
    {"white-in-aux", "wiener w\ny' = w\naux x = w\n@ total=1, dt=0.25", 0.5, 0, 2},
    {"delay", "wiener w\ny' = w\nx' = delay(y, 1)\n@ total=2", 0.05, 0, 0.577350},
    {"random-start", "x' = 0\nx(0) = normal(2, 3)\n@ total=1", 0, 2, 3},
    {"random-jumps", "x' = 0\nu' = 1\nglobal 1 u - 1 {u = 0; x = x + normal(1, 1)}\n@ total=4.5", 0,
     4, 2},
    {"random-waits",
     "x' = 0\nu' = -1\ninit u=1e-9\nglobal -1 u {u = -ln(ran(1)); x = x + 1}\n"
     "@ total=4",
     0, 5, 2},
    {"map", "wiener w\nx(t+1) = x + w + ran(1)\n@ total=12", 0, 6, 3.605551},
    {"short-pulse", "wiener w\nx' = w + 1e4*heav(t - 0.3)*heav(0.3005 - t)\n@ total=1", 0, 5, 1},
    {"instant", "wiener w\nx' = w\nglobal 0 t - 0.3 {x = x + 5}\n@ total=1", 0, 5, 1},
    /* Brownian motion at a wall is |W|. */
    {"mirror", "wiener w\nx' = w\nglobal -1 x {x = -x}\n@ total=1", 0.01, 0.797885, 0.602810},
    /* The time of first passage is an inverse Gaussian. */
    {"first-passage", "wiener w\nv' = 2 + w\nx' = 1\nglobal 1 v - 1 {arret = 1}\n@ total=30", 0,
     0.5, 0.353553},
};

static void test_known(gconstpointer data)
{
    const Known *row = data;
    g_autoptr(SsProblem) problem = load_problem(row->model);
    problem->step = row->step;
    problem->rtol = 6.4e-5;
    const Moments got = moments_of(problem, "auto", "x", RUNS);
    assert_near(got.mean, row->mean, 4 * row->sd / sqrt(RUNS));
    assert_relative(got.sd, row->sd, 0.17);
}

/* The mean of y² is lost with the variance of y, and a slow variable feels that. */
static void test_fast_variance_drives_slow(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("wiener w\n1e-6*y' = -y + 1e-3*w\nx' = y^2\n@ total=1");
    assert_near(end_value(problem, "auto", "x"), 0.5, 0.06);
}

/* The mean interval is threshold/drift whatever the noise, and an overshoot would lengthen it. */
static void test_integrate_and_fire(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("wiener w\nv' = 1 + w\nb' = w\nn' = 0\nglobal 1 v - 1 {v = 0; n = n + 1}\n"
                     "aux lost = t + b - n - v\n@ total=200");
    g_autoptr(SsProblem) plain = load_problem("wiener w\nb' = w\n@ total=200");
    for (size_t k = 0; k < G_N_ELEMENTS(methods); k++) {
        assert_near(end_value(problem, methods[k], "b"), end_value(plain, "auto", "b"), 1e-6);
        assert_near(end_value(problem, methods[k], "lost"), 0, 1e-6);
        assert_near(end_value(problem, methods[k], "n"), 200, 57);
    }
}

static void test_wall(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("wiener w\nx' = w - 1\nglobal -1 x {x = 0}\ninit x=0.2\n@ total=10");
    g_autoptr(SsSolution) path = solve_with(problem, "auto");
    size_t lowest, highest;
    ss_solution_extremes(path, 0, 0, ss_solution_nodes(path) - 1, &lowest, &highest);
    assert_near(ss_solution_values(path, lowest)[0], 0, 0.1);
}

static void test_a_spike_counts_once(void)
{
    g_autoptr(SsProblem) problem = load_problem("wiener w\nv' = 10*cos(t) - v + 0.8*w\nn' = "
                                                "0\nglobal 1 v {n = n + 1}\ninit v=5\n@ total=202");
    g_assert_cmpfloat(end_value(problem, "auto", "n"), ==, 32);
}

static void test_ensemble_is_its_paths(void)
{
    enum {
        COUNT = 37
    };
    g_autoptr(SsProblem) problem = load_problem("wiener w\nx' = -x^3 + w\n@ total=1");
    problem->step = 0.125;
    double ends[COUNT];
    for (guint k = 0; k < COUNT; k++) {
        g_autoptr(SsProblem) other = ss_problem_other_path(problem, k);
        ends[k] = end_value(other, "auto", "x");
    }
    const Moments got = moments_of(problem, "auto", "x", COUNT);
    assert_near(got.mean, gsl_stats_mean(ends, 1, COUNT), 1e-12);
    assert_near(got.sd, gsl_stats_sd(ends, 1, COUNT), 1e-12);
}

static void test_drift_and_notes(void)
{
    g_autoptr(SsProblem) problem =
        load_problem("wiener w, n\nx' = x*w + normal(2, 5) + ran(6) + exp(n) - x\ninit x=1");
    const SsModel *model = problem->model;
    g_assert_cmpuint(model->noise->n_white, ==, 1);
    double slope;
    ss_evaluate(model->system->graph, model->system->equations.rhs, 1, 0.3, problem->initial,
                problem->parameters, &slope);
    assert_near(slope, 5, 1e-14);
    g_assert_cmpuint(model->n_notes, ==, 2);
    assert_mentions(model->notes[0].message, "“n” is averaged over each dt = 0.05");
    assert_mentions(model->notes[1].message, "one number for each dt");
}

static void test_objections(void)
{
    g_autoptr(SsProblem) noisy = load_problem("wiener w\nx' = w"), quiet = load_problem("x' = 1");
    g_autofree char *ordinary = objection_of(noisy, "radau");
    assert_mentions(ordinary, "takes no noise");
    g_autofree char *needless = objection_of(quiet, "euler-maruyama");
    assert_mentions(needless, "has none");
    ss_problem_set_end(noisy, -1);
    g_autofree char *backwards = objection_of(noisy, "auto");
    assert_mentions(backwards, "backwards");
}

static void test_failures(void)
{
    g_autoptr(SsProblem) pole = load_problem("wiener w\nx' = x^2 + 1e-3*w\ninit x=1\n@ total=2");
    g_autoptr(SsSolution) blown = try_method(pole, "auto");
    assert_mentions(ss_solution_message(blown), "without bound");
    assert_near(ss_solution_end(blown), 1, 0.01);
    g_autoptr(SsProblem) root = load_problem("wiener w\nx' = -1 + 0.01*sqrt(x)*w\ninit x=1");
    for (size_t k = 0; k < G_N_ELEMENTS(methods); k++) {
        g_autoptr(SsSolution) negative = try_method(root, methods[k]);
        assert_mentions(ss_solution_message(negative), "sqrt");
    }
    g_autoptr(SsProblem) jump = load_problem(
        "wiener w\nx' = 1 + w/100\n0 = z^2 - 2 + x\ninit z=1.4\nglobal 1 x-1 {x=5}\n@ total=3");
    g_autoptr(SsSolution) stranded = try_method(jump, "auto");
    assert_mentions(ss_solution_message(stranded), "After the jump");
}

static SsVerdict *verdict_on(const char *text, const char *method, double step, guint seed)
{
    g_autoptr(SsProblem) problem = load_problem(text);
    problem->step = step;
    ss_problem_set_seed(problem, seed);
    g_autoptr(SsSolution) solution = solve_with(problem, method);
    return ss_verify(ss_method_find(method, NULL), problem, NULL, solution);
}

static void test_check(void)
{
    g_autoptr(SsVerdict) inflated =
        verdict_on("wiener w\nx' = -x + w\n@ total=1000", "euler-maruyama", 1, 0);
    assert_mentions(inflated->doubt, "spread of x");
    g_assert_cmpfloat(inflated->step, <, 0.5);

    g_autoptr(SsVerdict) fine = verdict_on("wiener w\nx' = -x + w\n@ total=5", "auto", 0, 0);
    g_assert_cmpstr(fine->doubt, ==, NULL);
    g_assert_cmpstr(fine->note, ==, NULL);
    g_assert_true(fine->error > 1e-7 && fine->error < 1e-2);

    g_autoptr(SsVerdict) unresolved =
        verdict_on("wiener w\n1e-6*x' = -x + 1e-3*w\n@ total=1", "auto", 0, 0);
    g_assert_cmpstr(unresolved->doubt, ==, NULL);
    assert_mentions(unresolved->note, "x fluctuates faster");

    /* In chaos the two solves soon part, through no fault of the step. */
    guint parted = 0;
    for (guint seed = 0; seed < 10; seed++) {
        g_autoptr(SsVerdict) verdict =
            verdict_on("wiener w\nx' = 10*(y - x)\ny' = 28*x - y - x*z + w\nz' = x*y - 8*z/3\n"
                       "init x=1\n@ total=40",
                       "stochastic-trapezoid", 0.02, seed);
        g_assert_cmpstr(verdict->doubt, ==, NULL);
        parted += verdict->note != NULL;
    }
    g_assert_cmpuint(parted, >, 7);
}

static void test_coarse_step_warns(void)
{
    g_autoptr(SsProblem) problem = load_problem("wiener w\nx' = -x + 1e-3*w\ninit x=1");
    for (int k = 0; k < 2; k++) {
        problem->step = k == 0 ? 0.9 : 0.1;
        g_autoptr(SsSolution) solution = solve_with(problem, "euler-maruyama");
        size_t count;
        const SsRemark *remarks = ss_solution_remarks(solution, &count);
        g_assert_cmpint(count > 0 && remarks->kind == SS_REMARK_WARNING, ==, k == 0);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/noise/brownian-increments", test_brownian_increments);
    g_test_add_func("/noise/path-depends-on-seed-alone", test_path_depends_on_seed_alone);
    g_test_add_func("/noise/strong-orders", test_strong_orders);
    g_test_add_func("/noise/weak-orders", test_weak_orders);
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        g_autofree char *path = g_strconcat("/noise/known/", known[i].name, NULL);
        g_test_add_data_func(path, &known[i], test_known);
    }
    g_test_add_func("/noise/fast-variance-drives-slow", test_fast_variance_drives_slow);
    g_test_add_func("/noise/integrate-and-fire", test_integrate_and_fire);
    g_test_add_func("/noise/wall", test_wall);
    g_test_add_func("/noise/a-spike-counts-once", test_a_spike_counts_once);
    g_test_add_func("/noise/ensemble-is-its-paths", test_ensemble_is_its_paths);
    g_test_add_func("/noise/drift-and-notes", test_drift_and_notes);
    g_test_add_func("/noise/objections", test_objections);
    g_test_add_func("/noise/failures", test_failures);
    g_test_add_func("/noise/check", test_check);
    g_test_add_func("/noise/coarse-step-warns", test_coarse_step_warns);
    return g_test_run();
}
