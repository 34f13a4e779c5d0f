#include "benchmark/problems.h"

#include "support/models.h"

#include <math.h>
#include <time.h>

/* Spans and tolerances as in Hairer and Wanner's drivers and the Bari test set. */
const Benchmark benchmarks[N_BENCHMARKS] = {
    {"ROBER", "robertson", 0, 1e11, 1e-6},
    {"VDPOL", "par eps=1\ny' = z\nz' = ((1 - y^2)*z - y)/eps\ninit y=2, z=0\n", 1e-6, 11, 1},
    {"OREGO", "oregonator", 0, 360, 1e-6},
    {"HIRES", "hires", 0, 321.8122, 1e-4},
    {"POLLU", "pollution", 0, 60, 1e-4},
    {"Finden 5.3", "finden-5-3", 1e-6, 1, 1},
};

SsProblem *benchmark_problem(const Benchmark *benchmark)
{
    SsProblem *problem = load_problem(benchmark->model);
    if (benchmark->small > 0)
        ss_problem_set_parameter(problem, problem->model->small, benchmark->small);
    ss_problem_set_end(problem, benchmark->end);
    return problem;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

double least_seconds(void (*work)(gpointer data), gpointer data, double budget)
{
    double least = INFINITY;
    const double begun = now();
    for (int k = 0; k < 3 || now() - begun < budget; k++) {
        const double start = now();
        work(data);
        least = fmin(least, now() - start);
    }
    return least;
}
