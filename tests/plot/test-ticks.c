#include "plot/ticks.h"
#include "support/numbers.h"

static SsFont screen_font(void)
{
    const SsStyle style = ss_style_default(SS_THEME_LIGHT);
    return ss_font_new(&style, 1);
}

static SsTicks ticks_over(SsScale scale, double low, double high, double length, SsLabelOrder order)
{
    SsMapping mapping = ss_mapping_new(scale, 1e-3, low, high);
    mapping.to = length;
    const SsFont font = screen_font();
    return ss_ticks_new(&mapping, FALSE, &font, order);
}

static char *labels_of(SsScale scale, double low, double high)
{
    g_auto(SsTicks) ticks = ticks_over(scale, low, high, 300, SS_LABELS_SIDE_BY_SIDE);
    g_autoptr(GString) labels = g_string_new(NULL);
    for (guint i = 0; i < ticks.ticks->len; i++) {
        const char *label = g_array_index(ticks.ticks, SsTick, i).label;
        if (label)
            g_string_append_printf(labels, "%s%s", labels->len ? " " : "", label);
    }
    if (ticks.note)
        g_string_append_printf(labels, " (%s)", ticks.note);
    return ss_markup_to_text(labels->str);
}

static void test_labels(void)
{
    const struct {
        SsScale scale;
        double low, high;
        const char *labels;
    } cases[] = {
        {SS_SCALE_LINEAR, 0, 1, "0 0.2 0.4 0.6 0.8 1.0"},
        {SS_SCALE_LINEAR, -2.2, 2.2, "−2 −1 0 1 2"},
        {SS_SCALE_LINEAR, 0, 4e-300, "0 1 2 3 4 (×10^−300)"},
        {SS_SCALE_LINEAR, 1000, 1000 + 4.1e-9, "0 1 2 3 4 (×10^−9 + 1000)"},
        {SS_SCALE_LOG, 0.01, 100, "0.01 0.1 1 10 100"},
        {SS_SCALE_LOG, 1e-300, 1e300, "10^−300 10^−200 10^−100 1 10^100 10^200 10^300"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *labels = labels_of(cases[i].scale, cases[i].low, cases[i].high);
        g_assert_cmpstr(labels, ==, cases[i].labels);
    }
}

static void assert_readable(const SsTicks *ticks, double length, SsLabelOrder order)
{
    const SsFont font = screen_font();
    const char *last_label = NULL;
    double last_end = -INFINITY;
    guint count = 0;
    for (guint i = 0; i < ticks->ticks->len; i++) {
        const SsTick *tick = &g_array_index(ticks->ticks, SsTick, i);
        assert_near(tick->place, length / 2, length / 2 + 1e-3);
        if (!tick->label)
            continue;
        const double extent =
            order == SS_LABELS_STACKED ? font.size : ss_text_measure(&font, tick->label).width;
        g_assert_cmpfloat(tick->place - extent / 2, >, last_end);
        g_assert_cmpstr(tick->label, !=, last_label);
        last_end = tick->place + extent / 2;
        last_label = tick->label;
        count++;
    }
    g_assert_cmpuint(count, >=, 2);
}

static void test_any_range_is_readable(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int trial = 0; trial < 3000; trial++) {
        const SsScale scale = trial % 3;
        const SsLabelOrder order = trial % 2;
        const double size = pow(10, g_rand_double_range(random, -285, 285));
        const double low = scale == SS_SCALE_LOG || g_rand_boolean(random) ? size : -size;
        const double high = low + size * pow(10, g_rand_double_range(random, -11, 14));
        const double length = g_rand_double_range(random, 150, 2000);
        g_auto(SsTicks) ticks = ticks_over(scale, low, high, length, order);
        assert_readable(&ticks, length, order);
    }
}

static void test_places_and_values_agree(void)
{
    for (SsScale scale = SS_SCALE_LINEAR; scale <= SS_SCALE_SYMLOG; scale++) {
        const double low = scale == SS_SCALE_LOG ? 1e-300 : -1e300;
        const SsMapping mapping = ss_mapping_new(scale, 1e-3, low, 1e300);
        for (int i = 0; i <= 10; i++)
            assert_near(ss_mapping_place(&mapping, ss_mapping_value(&mapping, i / 10.0)), i / 10.0,
                        1e-12);
    }
}

static void test_degenerate_ranges_open_up(void)
{
    const double ends[][2] = {{0, 0}, {5, 5}, {3, -3}, {-G_MAXDOUBLE, G_MAXDOUBLE}, {0, INFINITY}};
    for (SsScale scale = SS_SCALE_LINEAR; scale <= SS_SCALE_SYMLOG; scale++) {
        for (size_t i = 0; i < G_N_ELEMENTS(ends); i++) {
            g_auto(SsTicks) ticks =
                ticks_over(scale, ends[i][0], ends[i][1], 400, SS_LABELS_SIDE_BY_SIDE);
            assert_readable(&ticks, 400, SS_LABELS_SIDE_BY_SIDE);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/ticks/labels", test_labels);
    g_test_add_func("/ticks/any-range-is-readable", test_any_range_is_readable);
    g_test_add_func("/ticks/places-and-values-agree", test_places_and_values_agree);
    g_test_add_func("/ticks/degenerate-ranges-open-up", test_degenerate_ranges_open_up);
    return g_test_run();
}
