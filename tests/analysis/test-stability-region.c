#include "analysis/stability-region.h"
#include "support/models.h"
#include "support/numbers.h"

static SsStabilityRegion region_of(const char *variant)
{
    g_autoptr(SsOptions) options = NULL;
    const SsMethod *method = find_method(variant, &options);
    SsCharacteristic characteristic = {0};
    g_assert_true(method->characteristic(options, &(SsStepPoint){.h = 1}, &characteristic));
    SsStabilityRegion region;
    ss_stability_region_init(&region, &characteristic);
    return region;
}

/* R = 1 + z + β₂z² + β₃z³ + β₄z⁴. */
static SsStabilityRegion polynomial(const double *beta)
{
    SsCharacteristic characteristic = {.c = {{-1, -1, -beta[0], -beta[1], -beta[2]}, {1}}};
    SsStabilityRegion region;
    ss_stability_region_init(&region, &characteristic);
    return region;
}

static void test_growth(void)
{
    SsStabilityRegion rk4 = region_of("rk4"), backward = region_of("backward-euler");
    assert_near(ss_stability_growth(&rk4, -10), 291, 1e-11);
    assert_near(ss_stability_growth(&backward, 4 * I - 2), 0.2, 1e-15);
    g_assert_true(isinf(ss_stability_growth(&backward, 1)));

    /* (3 − 2z) ζ² − 4ζ + 1 = 0. */
    SsStabilityRegion bdf2 = region_of("bdf order=2");
    assert_near(ss_stability_growth(&bdf2, -11), 0.2, 1e-14);
    assert_near(ss_stability_growth(&bdf2, -0.5), 0.5, 1e-6);
    assert_near(ss_stability_growth(&bdf2, 0), 1, 1e-14);
}

static void test_rows_agree_with_points(void)
{
    enum {
        COUNT = 101
    };
    const char *const variants[] = {"bdf order=6", "adams order=6", "adams formula=pece", "irk"};
    for (size_t v = 0; v < G_N_ELEMENTS(variants); v++) {
        SsStabilityRegion region = region_of(variants[v]);
        for (int row = 0; row < 5; row++) {
            double growth[COUNT];
            double complex first = -10 + 0.7 * row * I;
            ss_stability_growth_along(&region, first, 0.25, COUNT, growth);
            for (size_t i = 0; i < COUNT; i++)
                assert_relative(growth[i], ss_stability_growth(&region, first + 0.25 * i), 1e-9);
        }
    }
}

static void test_bdf_angles(void)
{
    const double angles[] = {90, 90, 86.0324, 73.3517, 51.8398, 17.8398};
    const double leftmost[] = {0, 0, -1.0 / 12, -2.0 / 3, -2.32712, -6.075};
    for (int k = 1; k <= 6; k++) {
        g_autofree char *variant = g_strdup_printf("bdf order=%d", k);
        SsStabilityRegion region = region_of(variant);
        assert_near(ss_stability_angle(&region), angles[k - 1], 1e-3);
        assert_near(ss_stability_at_infinity(&region), 0, 0);

        /* Stiff stability: the half plane to the left of the boundary, and no more. */
        enum {
            COUNT = 1500
        };
        double beyond[COUNT], within[COUNT], most_beyond = 0, most_within = 0;
        ss_stability_growth_along(&region, leftmost[k - 1] - 1e-3, 0.01 * I, COUNT, beyond);
        ss_stability_growth_along(&region, leftmost[k - 1] + 1e-3, 0.01 * I, COUNT, within);
        for (size_t i = 0; i < COUNT; i++) {
            most_beyond = fmax(most_beyond, beyond[i]);
            most_within = fmax(most_within, within[i]);
        }
        g_assert_cmpfloat(most_beyond, <, 1);
        g_assert_cmpfloat(most_within, >, 1);
    }
}

static void test_a_stable(void)
{
    const struct {
        const char *variant;
        double at_infinity;
    } cases[] = {
        {"backward-euler", 0},
        {"trapezoid", -1},
        {"theta theta=0.8", -0.25},
        {"rosenbrock", -0.8},
        {"calahan", 1 - sqrt(3)},
        {"irk family=gauss stages=4", 1},
        {"irk family=gauss stages=5", -1},
        {"irk family=radau1a stages=5", 0},
        {"irk family=radau2a stages=5", 0},
        {"irk family=lobatto3c stages=5", 0},
        {"multistep rho=-1,0,1 sigma=1,0,1", 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SsStabilityRegion region = region_of(cases[i].variant);
        assert_near(ss_stability_angle(&region), 90, 0);
        assert_near(ss_stability_at_infinity(&region), cases[i].at_infinity, 1e-12);
        g_assert_true(isinf(ss_stability_real_bound(&region)));
        g_assert_true(isinf(ss_stability_imaginary_bound(&region)));
    }
}

/* The polynomials of van der Houwen and others, report TW 130/71, Table 8.1. */
static void test_polynomial_bounds(void)
{
    const struct {
        double beta[3], real, imaginary;
    } cases[] = {
        {{0}, 2, 0},
        {{1.0 / 8}, 8, 0},
        {{0.5}, 2, 0},
        {{1}, 1, 1},
        {{4.0 / 27, 4.0 / 729}, 18, 0},
        {{0.5, 1.0 / 16}, 6.2608, 0},
        {{0.5, 1.0 / 6}, 2.5127, 1.7321},
        {{0.5, 0.25}, 2, 2},
        {{5.0 / 32, 1.0 / 128, 1.0 / 8192}, 32, 0},
        {{0.5, 0.078084485, 0.0036084541}, 12.0468, 0},
        {{0.5, 0.0786845, 0.0036084541}, 8.706, 0},
        {{0.5, 1.0 / 6, 0.018455702}, 6.0273, 2.0744},
        {{0.5, 1.0 / 6, 0.01872597}, 5.9117, 2.0831},
        {{0.5, 1.0 / 6, 1.0 / 24}, 2.7853, 2.8284},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SsStabilityRegion region = polynomial(cases[i].beta);
        assert_relative(ss_stability_real_bound(&region), cases[i].real, 1e-4);
        assert_relative(ss_stability_imaginary_bound(&region), cases[i].imaginary, 1e-4);
        g_assert_true(isnan(ss_stability_angle(&region)));
        g_assert_true(isinf(ss_stability_at_infinity(&region)));
    }
}

/* An Adams region ends where ζ = −1, at z = ρ(−1)/σ(−1). */
static void test_multistep_bounds(void)
{
    const struct {
        const char *variant;
        double real, imaginary;
    } cases[] = {
        {"adams order=2", 1, 0},
        {"adams order=3", 6.0 / 11, 12 / (5 * sqrt(11))},
        {"adams order=5", 90.0 / 551, 0},
        {"adams order=3 formula=moulton", 6, 0},
        {"multistep rho=-1,0,1 sigma=0,2", 0, 1},
        {"multistep rho=-1,0,1 sigma=1/3,4/3,1/3", 0, sqrt(3)},
        {"multistep rho=-5,4,1 sigma=2,4", 0, 0},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SsStabilityRegion region = region_of(cases[i].variant);
        assert_relative(ss_stability_real_bound(&region), cases[i].real, 1e-6);
        assert_relative(ss_stability_imaginary_bound(&region), cases[i].imaginary, 1e-6);
    }
}

/* Euler's method is stable up to h = −2 Re λ / |λ|². */
static void test_step(void)
{
    SsStabilityRegion euler = region_of("euler");
    assert_relative(ss_stability_step(&euler, -1e9), 2e-9, 1e-9);
    assert_relative(ss_stability_step(&euler, -3 + 4 * I), 6.0 / 25, 1e-9);
    assert_relative(ss_stability_step(&euler, -1 + 1e4 * I), 2e-8, 1e-4);
    assert_near(ss_stability_step(&euler, 1), 0, 0);
    g_assert_true(isinf(ss_stability_step(&euler, 0)));

    SsStabilityRegion bdf5 = region_of("bdf order=5");
    g_assert_true(isinf(ss_stability_step(&bdf5, -cexp(I * 51 * G_PI / 180))));
    g_assert_true(isfinite(ss_stability_step(&bdf5, -cexp(I * 53 * G_PI / 180))));
}

static void test_box(void)
{
    const struct {
        const char *variant;
        double left, right, top; /* of what must be seen */
    } cases[] = {
        {"euler", -2, 0, 1},
        {"backward-euler", 0, 2, 1},
        {"rk4", -2.79, 0.24, 2.94},
        {"trapezoid", -2, 2, 2},
        {"bdf order=6", -6.08, 27.8, 21},
        {"adams order=4", -0.3, 0, 0.43},
        {"multistep rho=-1,0,1 sigma=0,2", -0.7, 0.7, 1},
        {"multistep rho=-5,4,1 sigma=2,4", -1, 1, 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SsStabilityRegion region = region_of(cases[i].variant);
        SsStabilityBox box = ss_stability_box(&region);
        g_assert_cmpfloat(box.left, <, cases[i].left);
        g_assert_cmpfloat(box.right, >, cases[i].right);
        g_assert_cmpfloat(box.top, >, cases[i].top);
        g_assert_cmpfloat(box.top, <, 2.5 * cases[i].top);
        g_assert_cmpfloat(box.bottom, ==, -box.top);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/stability-region/growth", test_growth);
    g_test_add_func("/stability-region/rows", test_rows_agree_with_points);
    g_test_add_func("/stability-region/bdf-angles", test_bdf_angles);
    g_test_add_func("/stability-region/a-stable", test_a_stable);
    g_test_add_func("/stability-region/polynomial-bounds", test_polynomial_bounds);
    g_test_add_func("/stability-region/multistep-bounds", test_multistep_bounds);
    g_test_add_func("/stability-region/step", test_step);
    g_test_add_func("/stability-region/box", test_box);
    return g_test_run();
}
