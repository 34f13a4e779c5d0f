/* Time and memory of the diffusing Brusselator at two sizes, from its text to its solution. Each
 * size runs in a process of its own, whose peak memory the system reports. */
#include "benchmark/problems.h"
#include "support/models.h"

#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define ROUNDS 4

typedef struct {
    int unknowns;
    long kilobytes;
} Size;

static void solve(int unknowns)
{
    g_autofree char *text = g_strdup_printf(
        "number n=%d\npar alpha=0.02\nu0 = 1\nv0 = 3\nu[n+1] = 1\nv[n+1] = 3\n"
        "u[1..n]' = 1 + u[j]^2*v[j] - 4*u[j] + alpha*(n + 1)^2*(u[j-1] - 2*u[j] + u[j+1])\n"
        "v[1..n]' = 3*u[j] - u[j]^2*v[j] + alpha*(n + 1)^2*(v[j-1] - 2*v[j] + v[j+1])\n"
        "u[1..n](0) = 1 + sin(2*pi*[j]/(n + 1))\nv[1..n](0) = 3\n@ total=10\n",
        unknowns / 2);
    g_autoptr(SsProblem) problem = load_problem(text);
    ss_solution_unref(solve_with(problem, "auto"));
}

static void solve_apart(gpointer data)
{
    Size *size = data;
    const pid_t child = fork();
    if (child == 0) {
        solve(size->unknowns);
        _exit(0);
    }
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) != child || status != 0)
        g_error("The solve failed.");
    size->kilobytes = usage.ru_maxrss;
}

int main(void)
{
    Size sizes[] = {{2000, 0}, {20000, 0}};
    double seconds[] = {INFINITY, INFINITY};
    /* In turns, so that a slow spell of the machine falls on both. */
    for (int k = 0; k < 2 * ROUNDS; k++)
        seconds[k % 2] = fmin(seconds[k % 2], least_seconds(solve_apart, &sizes[k % 2], 1));
    printf("| Unknowns | Seconds | Peak memory, MB |\n|--:|--:|--:|\n");
    for (int k = 0; k < 2; k++)
        printf("| %d | %.3f | %.0f |\n", sizes[k].unknowns, seconds[k],
               (double)sizes[k].kilobytes / 1024);
    printf("| Ratio | %.1f | %.1f |\n", seconds[1] / seconds[0],
           (double)sizes[1].kilobytes / (double)sizes[0].kilobytes);
    return 0;
}
