/* The time of `stiffscope-cli solve` with its error check, against that with --no-verify. The
 * argument is the program. The runs are long, so that its start counts for little. */
#include <glib/gstdio.h>
#include <math.h>
#include <stdio.h>

#define TURNS 15
#define KEPLER "r = (x^2 + y^2)^1.5\nx'' = -x/r\ny'' = -y/r\nx(0) = 0.5\ny'(0) = sqrt(3)\n"
#define LORENZ "x' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8*z/3\ninit x=1\n"

static double seconds_of(const char **command)
{
    const gint64 start = g_get_monotonic_time();
    int status;
    if (!g_spawn_sync(NULL, (char **)command, NULL,
                      G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, NULL,
                      NULL, &status, NULL))
        g_error("The program did not start.");
    return 1e-6 * (double)(g_get_monotonic_time() - start);
}

static double cost_of_check(const char *program, const char *path, const char *rows)
{
    const char *checked[] = {program, "solve", path, rows, NULL};
    const char *bare[] = {program, "solve", "--no-verify", path, rows, NULL};
    double with = INFINITY, without = INFINITY;
    for (int k = 0; k < TURNS; k++) {
        with = MIN(with, seconds_of(checked));
        without = MIN(without, seconds_of(bare));
    }
    return with / without;
}

int main(int argc, char **argv)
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
        {"Kepler, 500 orbits", KEPLER "@ total=3142"},
        {"A ring of ten stiff cells",
         "v0 = v10\n0.001*v[1..10]' = v[j] - v[j]^3/3 - w[j] + 0.1*(v[j-1] - v[j])\n"
         "w[1..10]' = v[j] + 0.6 + 0.01*[j]\nv[1..10](0) = 1 + 0.1*[j]\n@ total=100"},
        {"A stiff chain of 200, driven",
         "x'' + x = 0\nx(0) = 1\nu0 = x\n1e-6*u[1..200]' = u[j-1] - u[j]\n@ total=2000"},
        {"In doubt: Lorenz, 2,000 time units", LORENZ "@ total=2000"},
        {"In doubt, with a remedy: Kepler, 5,000 orbits", KEPLER "@ total=31416"},
    };
    g_autofree char *path = NULL;
    if (argc != 2 || !g_close(g_file_open_tmp("check-XXXXXX.ode", &path, NULL), NULL))
        return 1;
    printf("| Run | With every step in the table | With one row |\n|---|--:|--:|\n");
    for (size_t k = 0; k < G_N_ELEMENTS(runs); k++)
        if (g_file_set_contents(path, runs[k].model, -1, NULL))
            printf("| %s | %.1f | %.1f |\n", runs[k].name, cost_of_check(argv[1], path, NULL),
                   cost_of_check(argv[1], path, "--at=1"));
    return g_remove(path);
}
