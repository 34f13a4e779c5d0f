/* The time of a run and its error check, against that of the run alone. The runs are long, so that
 * the check's fixed costs do not count. */
#include "analysis/verify.h"
#include "problems.h"
#include "support/models.h"

#include <stdio.h>

#define BUDGET_SECONDS 1
#define LORENZ "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8*z/3\ninit x=1\n"

typedef struct {
    SsProblem *problem;
    SsSolution *solution;
    SsVerdict *verdict;
} Job;

static void solve(gpointer data)
{
    Job *job = data;
    ss_solution_unref(job->solution);
    job->solution = solve_with(job->problem, "auto");
}

static void check(gpointer data)
{
    Job *job = data;
    ss_verdict_unref(job->verdict);
    job->verdict = ss_verify(&ss_method_auto, job->problem, NULL, job->solution);
}

int main(void)
{
    static const struct {
        const char *name, *model;
    } runs[] = {
        {"Van der Pol, 300 periods", "y' = z\n1e-6*z' = (1 - y^2)*z - y\ninit y=2\n@ total=500"},
        {"Oregonator, 200 periods",
         "a' = 77.27*(b + a*(1 - 8.375e-6*a - b))\nb' = (c - (1 + a)*b)/77.27\n"
         "c' = 0.161*(a - c)\ninit a=1, b=2, c=3\n@ total=60000"},
        {"Hindmarsh–Rose, bursting",
         "x' = y - x^3 + 3*x^2 - z + 2\ny' = 1 - 5*x^2 - y\nz' = 0.001*(4*(x + 1.6) - z)\n"
         "init x=-1.6, y=-10, z=2\n@ total=50000"},
        {"Kepler, 500 orbits", "r = (x^2 + y^2)^1.5\nx'' = -x/r\ny'' = -y/r\nx(0) = 0.5\n"
                               "y'(0) = sqrt(3)\n@ total=3142"},
        {"A ring of ten stiff cells",
         "v0 = v10\n0.001*v[1..10]' = v[j] - v[j]^3/3 - w[j] + 0.1*(v[j-1] - v[j])\n"
         "w[1..10]' = v[j] + 0.6 + 0.01*[j]\nv[1..10](0) = 1 + 0.1*[j]\n@ total=100"},
        {"A stiff chain of 200, driven",
         "x'' + x = 0\nx(0) = 1\nu0 = x\n1e-6*u[1..200]' = u[j-1] - u[j]\n@ total=2000"},
        {"Lorenz, beyond help", LORENZ "@ total=2000"},
        {"Lorenz, with a remedy", LORENZ "@ total=30"},
    };
    printf("| Run | Alone, ms | Checked, ms | Ratio | In doubt |\n|---|--:|--:|--:|---|\n");
    for (size_t k = 0; k < G_N_ELEMENTS(runs); k++) {
        g_autoptr(SsProblem) problem = load_problem(runs[k].model);
        Job job = {problem, NULL, NULL};
        const double alone = least_seconds(solve, &job, BUDGET_SECONDS);
        const double checked = alone + least_seconds(check, &job, BUDGET_SECONDS);
        printf("| %s | %.1f | %.1f | %.1f | %s |\n", runs[k].name, 1e3 * alone, 1e3 * checked,
               checked / alone, job.verdict->doubt ? "yes" : "no");
        ss_verdict_unref(job.verdict);
        ss_solution_unref(job.solution);
    }
    return 0;
}
