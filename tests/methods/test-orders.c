/* Holds every method in the table to what it says of itself: its order, and its characteristic
 * polynomial, from which its stability region is drawn. */
#include "analysis/stability-region.h"
#include "support/convergence.h"

#include <math.h>

enum {
    MOST_VALUES = 6,
    MOST_VARIANTS = 60
};

/* Beyond what the descriptions of the options yield. */
static const char *const further_variants[] = {
    "theta theta=0",
    "theta theta=0.3",
    "theta theta=0.5",
    "theta theta=1",
    "multistep rho=-1,0,1 sigma=1/3,4/3,1/3", /* Simpson */
    "multistep rho=-1,0,1 sigma=1,0,1",       /* A-stable, with two steps */
    "multistep rho=0,-2,2 sigma=-1,3",        /* Adams–Bashforth, scaled */
    "multistep rho=-1/2,-1/2,1 sigma=-1/4,7/4",
};

/* The values of a choice, or the first few of a whole number. */
static GStrv values_of(const SsOptionSpec *spec)
{
    g_autoptr(GStrvBuilder) values = g_strv_builder_new();
    for (size_t i = 0; spec->type == SS_OPTION_CHOICE && spec->choices[i]; i++)
        g_strv_builder_add(values, spec->choices[i]);
    gboolean is_count = spec->type == SS_OPTION_INTEGER && spec->max > spec->min;
    for (int i = 0; is_count && i < MOST_VALUES && spec->min + i <= spec->max; i++) {
        g_autofree char *number = g_strdup_printf("%g", spec->min + i);
        g_strv_builder_add(values, number);
    }
    return g_strv_builder_end(values);
}

/* The method with its defaults and with combinations of its options, as "id key=value …". */
static GPtrArray *variants_of(const SsMethod *method)
{
    GPtrArray *variants = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(variants, g_strdup(method->id));
    for (const SsOptionSpec *spec = method->options; spec && spec->key; spec++) {
        if (g_str_equal(spec->key, "intervals"))
            continue; /* it would take the place of the step */
        g_auto(GStrv) values = values_of(spec);
        guint bases = variants->len * g_strv_length(values) <= MOST_VARIANTS ? variants->len : 1;
        for (guint i = 0; i < bases; i++)
            for (char **value = values; *value; value++)
                if (g_strcmp0(*value, spec->fallback) != 0)
                    g_ptr_array_add(
                        variants,
                        g_strdup_printf("%s %s=%s", (char *)variants->pdata[i], spec->key, *value));
    }
    g_autofree char *prefix = g_strconcat(method->id, " ", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(further_variants); i++)
        if (g_str_has_prefix(further_variants[i], prefix))
            g_ptr_array_add(variants, g_strdup(further_variants[i]));
    return variants;
}

/* Not every combination of options makes a method, nor does each take every model. */
static gboolean can_begin(const SsProblem *problem, const char *variant)
{
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *method = find_method(variant, &options);
    g_autoptr(SsProblem) brief = ss_problem_copy(problem);
    brief->step = (brief->t1 - brief->t0) / 16;
    brief->max_steps = 1;
    g_autoptr(SsSolution) solution = ss_solve(method, brief, options, NULL);
    return solution != NULL;
}

/* Orders */

static double linear_solution(size_t state, double t)
{
    return exp(-t / 2) * (state == 0 ? cos(2 * t) : sin(2 * t));
}

static double decay_and_slope(size_t state, double t)
{
    return (state == 0 ? 1 : -1) * exp(-t);
}

/* A method is measured on the first of these that it takes. */
static const struct {
    const char *text;
    ExactFunc exact;
} models[] = {
    {smooth_model, smooth_solution},
    {"x' = -x/2 - 2*y\ny' = 2*x - y/2\ninit x=1, y=0\n@ total=4\n", linear_solution},
    {"y'' + 2*y' + y = 0\ny(0) = 1\ny(1) = exp(-1)\n", decay_and_slope},
};

static gboolean check_order(const char *variant)
{
    g_autoptr(SsOptions) options = NULL;
    const guint order = find_method(variant, &options)->order(options);
    /* Past order 9, only the linear model shows the leading term before rounding error does. */
    for (size_t i = order > 9; i < G_N_ELEMENTS(models); i++) {
        g_autoptr(SsProblem) problem = load_problem(models[i].text);
        if (!can_begin(problem, variant))
            continue;
        if (order == 0)
            return TRUE;
        double measured = measure_order(problem, variant, models[i].exact, order > 9 ? 1 : 2, 1);
        g_test_message("%s: order %u, measured %.2f", variant, order, measured);
        if (!(fabs(measured - order) <= (order <= 6 ? 0.3 : 0.9)))
            g_test_fail_printf("%s has order %.2f, not %u", variant, measured, order);
        return TRUE;
    }
    return FALSE;
}

static void test_order(gconstpointer data)
{
    g_autoptr(GPtrArray) variants = variants_of(data);
    guint measured = 0;
    for (guint i = 0; i < variants->len; i++)
        measured += check_order(variants->pdata[i]);
    g_assert_cmpuint(measured, >, 0);
}

/* Characteristic polynomials */

enum {
    STEPS = 24
};

/* w' = λw for w = x + iy. The step is not 1, so that mistaking λ for z shows. */
#define H 0.25
static const char test_equation[] = "par a=-1, b=1\n"
                                    "x' = a*x - b*y\n"
                                    "y' = b*x + a*y\n"
                                    "init x=1, y=0\n";

static const double complex probes[] = {
    -0.05 + 0.04 * I, -0.4 + 0.3 * I, -0.1 + 1.5 * I, -2.4 + 0.5 * I, -7 + 3 * I, 0.3 + 0.6 * I,
};

static double complex value_of(const SsSolution *solution, size_t node)
{
    const double *w = ss_solution_values(solution, node);
    return w[0] + I * w[1];
}

/* How far the values from `node` on are from obeying the polynomial's recurrence. */
static double recurrence_defect(const SsStabilityRegion *region, double complex z,
                                const SsSolution *solution, size_t node)
{
    double complex sum = 0;
    double size = 0;
    for (size_t j = 0; j <= region->zeta_degree; j++)
        for (size_t k = 0; k <= region->z_degree; k++) {
            double complex term =
                region->characteristic.c[j][k] * cpow(z, k) * value_of(solution, node + j);
            sum += term;
            size += cabs(term);
        }
    /* A solution that has died out leaves nothing to compare. */
    return cabs(sum) / (size + 1e-6);
}

static double largest_value(const SsSolution *solution, size_t first, size_t last)
{
    double largest = 0;
    for (size_t node = first; node <= last; node++)
        largest = fmax(largest, cabs(value_of(solution, node)));
    return largest;
}

typedef struct {
    guint inside, outside;
} Tally;

static void check_steps(SsProblem *problem, const char *variant, double complex z, Tally *tally)
{
    set_value(problem, "a", creal(z) / H);
    set_value(problem, "b", cimag(z) / H);
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *method = find_method(variant, &options);
    SsCharacteristic characteristic = {0};
    SsStepPoint point = {.problem = problem, .t = 0, .h = H, .y = problem->initial};
    if (!can_begin(problem, variant) || !method->characteristic(options, &point, &characteristic))
        return;
    SsStabilityRegion region;
    ss_stability_region_init(&region, &characteristic);
    g_autoptr(SsSolution) solution = try_method(problem, variant);
    if (ss_solution_nodes(solution) != STEPS + 1) {
        g_test_fail_printf("%s took %zu steps at z = %g%+gi", variant,
                           ss_solution_nodes(solution) - 1, creal(z), cimag(z));
        return;
    }

    /* The first steps of a multistep method may be those of its starter. */
    for (size_t node = region.zeta_degree > 1; node + region.zeta_degree <= STEPS; node++)
        if (!(recurrence_defect(&region, z, solution, node) < 1e-8)) {
            g_test_fail_printf("%s departs from its polynomial by %g after step %zu at z = %g%+gi",
                               variant, recurrence_defect(&region, z, solution, node), node,
                               creal(z), cimag(z));
            return;
        }

    double growth = ss_stability_growth(&region, z);
    gboolean grew = largest_value(solution, STEPS - 5, STEPS) > largest_value(solution, 8, 13);
    gboolean vanished = largest_value(solution, 8, STEPS) < 1e-12;
    if ((growth < 0.9 && grew && !vanished) || (growth > 1.3 && !grew))
        g_test_fail_printf("%s belies its growth %g at z = %g%+gi", variant, growth, creal(z),
                           cimag(z));
    tally->inside += growth < 1;
    tally->outside += growth > 1;
}

static void test_characteristic(gconstpointer data)
{
    g_autoptr(GPtrArray) variants = variants_of(data);
    g_autoptr(SsProblem) problem = load_problem(test_equation);
    ss_problem_set_end(problem, STEPS * H);
    problem->step = H;
    Tally tally = {0};
    for (guint i = 0; i < variants->len; i++)
        for (size_t j = 0; j < G_N_ELEMENTS(probes); j++)
            check_steps(problem, variants->pdata[i], probes[j], &tally);
    if (tally.inside + tally.outside == 0)
        g_test_skip("It does not take the test equation");
    else if (tally.inside == 0 || tally.outside == 0)
        g_test_fail_printf("Every probe lies on one side of the region's boundary");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (const SsMethod *const *method = ss_methods(); *method; method++) {
        g_autofree char *order = g_strconcat("/order/", (*method)->id, NULL);
        g_autofree char *characteristic = g_strconcat("/characteristic/", (*method)->id, NULL);
        if ((*method)->order)
            g_test_add_data_func(order, *method, test_order);
        if ((*method)->characteristic)
            g_test_add_data_func(characteristic, *method, test_characteristic);
    }
    return g_test_run();
}
