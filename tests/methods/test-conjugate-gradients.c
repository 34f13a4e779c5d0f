/* Miranker's Table 2.3-2: BDF2 with h = 0.1 on x' = S Λ Sᵀ x, for random orthogonal S. */
#include "methods/textbook/conjugate-gradients.h"
#include "support/numbers.h"

#include <gsl/gsl_linalg.h>

enum {
    N = 10
};

static const double rates[N] = {1e5, 1e5, 1e4, 1e4, 1e3, 1, 0.1, 0.01, 1e-3, 1e-4};
static const double h = 0.1;

static void make_orthogonal(GRand *random, double s[N][N])
{
    double entries[N * N], tau[N], unused[N * N];
    for (int k = 0; k < N * N; k++)
        entries[k] = g_rand_double_range(random, -1, 1);
    gsl_matrix_view a = gsl_matrix_view_array(entries, N, N);
    gsl_matrix_view q = gsl_matrix_view_array(s[0], N, N), r = gsl_matrix_view_array(unused, N, N);
    gsl_vector_view t = gsl_vector_view_array(tau, N);
    gsl_linalg_QR_decomp(&a.matrix, &t.vector);
    gsl_linalg_QR_unpack(&a.matrix, &t.vector, &q.matrix, &r.matrix);
}

/* x = (I − step · A)⁻¹ b, mode by mode. */
static void solve_exactly(double s[N][N], double step, const double *b, double *x)
{
    memset(x, 0, N * sizeof *x);
    for (int mode = 0; mode < N; mode++) {
        double share = 0;
        for (int i = 0; i < N; i++)
            share += s[i][mode] * b[i];
        for (int i = 0; i < N; i++)
            x[i] += s[i][mode] * share / (1 + step * rates[mode]);
    }
}

static size_t steps_to_tolerance(SsCg *cg, guint prediction, const double *b, const double *exact)
{
    for (size_t steps = 0; steps < N; steps++) {
        double x[N], error = 0;
        memcpy(x, b, sizeof x);
        ss_cg_solve(cg, (SsCgPlan){prediction, 0, steps}, x);
        for (int i = 0; i < N; i++)
            error = hypot(error, x[i] - exact[i]);
        if (error <= h * h)
            return steps;
    }
    return N;
}

/* Raises most[p] to the steps that the prediction of degree p needs, from the second step on. */
static void run_bdf2(SsCg *cg, double s[N][N], size_t *most)
{
    double older[N], old[N], b[N];
    for (int i = 0; i < N; i++)
        older[i] = i + 1;
    solve_exactly(s, h, older, old);
    for (int n = 1; n <= 10; n++) {
        for (int i = 0; i < N; i++)
            b[i] = (4 * old[i] - older[i]) / 3;
        memcpy(older, old, sizeof old);
        solve_exactly(s, 2 * h / 3, b, old);
        for (guint p = 0; n >= 2 && p <= 2; p++)
            most[p] = MAX(most[p], steps_to_tolerance(cg, p, b, old));
    }
}

static void test_prediction_saves_steps(void)
{
    int starts[N + 1], rows[N * N];
    for (int k = 0; k < N * N; k++)
        rows[k] = k % N;
    for (int j = 0; j <= N; j++)
        starts[j] = j * N;
    const SsPattern dense = {
        .n = N, .n_entries = G_N_ELEMENTS(rows), .column_start = starts, .row = rows};
    g_autoptr(SsCg) cg = ss_cg_new(&dense, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1981);

    size_t most[3] = {0};
    for (int trial = 0; trial < 20; trial++) {
        double s[N][N], identity[N * N], a[N * N] = {0};
        make_orthogonal(random, s);
        for (int k = 0; k < N * N; k++) {
            identity[k] = k / N == k % N;
            for (int mode = 0; mode < N; mode++)
                a[k] -= rates[mode] * (s[k / N][mode] * s[k % N][mode]);
        }
        ss_cg_set_matrix(cg, 1, identity, -2 * h / 3, a);
        run_bdf2(cg, s, most);
    }
    g_assert_false(ss_cg_record(cg).used_normal_equations);
    g_assert_cmpuint(most[0], ==, 5);
    g_assert_cmpuint(most[1], ==, 4);
    g_assert_cmpuint(most[2], ==, 3);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/conjugate-gradients/table-2.3-2", test_prediction_saves_steps);
    return g_test_run();
}
