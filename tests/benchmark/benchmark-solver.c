/* `auto` on a model's text against GSL's stiff steppers on compiled C, at equal achieved error.
 *
 * Each solver runs over a ladder of tolerances. A line through log time against log error, fitted
 * near the target, gives the time there; so one lucky tolerance counts for little. With a method as
 * its argument, the program times that one in place of `auto`. */
#include "benchmark/problems.h"
#include "support/models.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_fit.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define RUNGS 41
#define MOST_STATES 20

typedef struct {
    SsProblem *problem;
    const SsMethod *method;
    SsOptions *options;
    const gsl_odeiv2_system *system;
    const gsl_odeiv2_step_type *type;
    double end[MOST_STATES];
} Run;

static void solve(gpointer data)
{
    Run *run = data;
    const SsProblem *problem = run->problem;
    if (run->method) {
        g_autoptr(SsSolution) solution = ss_solve(run->method, problem, run->options, NULL);
        if (!ss_solution_at(solution, problem->t1, run->end))
            run->end[0] = NAN;
        return;
    }
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(run->system, run->type, 1e-6, problem->atol, problem->rtol);
    gsl_odeiv2_driver_set_nmax(driver, 200000);
    double t = 0;
    memcpy(run->end, problem->initial, run->system->dimension * sizeof(double));
    if (gsl_odeiv2_driver_apply(driver, &t, problem->t1, run->end) != GSL_SUCCESS)
        run->end[0] = NAN;
    gsl_odeiv2_driver_free(driver);
}

static void time_at_errors(Run *run, const Benchmark *benchmark, const double *truth,
                           double *seconds)
{
    double log_error[RUNGS], log_time[RUNGS];
    for (int k = 0; k < RUNGS; k++) {
        run->problem->rtol = pow(10, -1.5 - 0.28 * k);
        run->problem->atol = run->problem->rtol * benchmark->magnitude;
        log_time[k] = log10(least_seconds(solve, run, 0.004));
        double error = 1e-16;
        for (size_t i = 0; i < run->problem->system->equations.n; i++)
            error =
                fmax(error, fabs(run->end[i] - truth[i]) / (fabs(truth[i]) + benchmark->magnitude));
        log_error[k] = isnan(run->end[0]) ? 9 : log10(error);
    }
    for (int target = 0; target < 2; target++) {
        const double wanted = target ? -8 : -4;
        double weights[RUNGS], offset, slope, unused[4], nearest = INFINITY;
        for (int k = 0; k < RUNGS; k++) {
            weights[k] = exp(-pow((log_error[k] - wanted) / 1.2, 2)) + 1e-300;
            nearest = log_error[k] <= wanted ? fmin(nearest, log_time[k]) : nearest;
        }
        gsl_fit_wlinear(log_error, 1, weights, 1, log_time, 1, RUNGS, &offset, &slope, unused,
                        unused + 1, unused + 2, unused + 3);
        /* No credit for a speed that no run achieved: the line is not followed beyond the loosest.
         */
        double loosest = -INFINITY;
        for (int k = 0; k < RUNGS; k++)
            loosest = log_error[k] < 0 ? fmax(loosest, log_error[k]) : loosest;
        seconds[target] =
            pow(10, loosest < wanted || isinf(nearest) ? nearest : offset + slope * wanted);
    }
}

int main(int argc, char **argv)
{
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *method = find_method(argc > 1 ? argv[1] : "auto", &options);
    double logs = 0, least = INFINITY;
    printf(
        "| Problem | Error | %s, µs | msbdf, µs | bsimp, µs | Ratio |\n|---|---|--:|--:|--:|--:|\n",
        method->id);
    for (int b = 0; b < N_BENCHMARKS; b++) {
        g_autoptr(SsProblem) problem = benchmark_problem(&benchmarks[b]);
        problem->rtol = 1e-13;
        problem->atol = 1e-13 * benchmarks[b].magnitude;
        Run truth = {problem, &ss_method_radau, NULL, NULL, NULL, {0}};
        solve(&truth);
        Run runs[] = {{problem, method, options, NULL, NULL, {0}},
                      {problem, NULL, NULL, &peers[b], gsl_odeiv2_step_msbdf, {0}},
                      {problem, NULL, NULL, &peers[b], gsl_odeiv2_step_bsimp, {0}}};
        double seconds[3][2];
        for (int k = 0; k < 3; k++)
            time_at_errors(&runs[k], &benchmarks[b], truth.end, seconds[k]);
        for (int target = 0; target < 2; target++) {
            const double ratio = fmin(seconds[1][target], seconds[2][target]) / seconds[0][target];
            printf("| %s | %s | %.1f | %.0f | %.0f | %.1f |\n", benchmarks[b].name,
                   target ? "1e-8" : "1e-4", 1e6 * seconds[0][target], 1e6 * seconds[1][target],
                   1e6 * seconds[2][target], ratio);
            logs += log(ratio);
            least = fmin(least, ratio);
        }
    }
    printf("\nGeometric mean %.1f, least %.1f\n", exp(logs / (2 * N_BENCHMARKS)), least);
    return 0;
}
