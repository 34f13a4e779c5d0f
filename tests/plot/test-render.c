#include "support/figures.h"
#include "support/models.h"
#include "support/numbers.h"

enum {
    WIDTH = 600,
    HEIGHT = 400
};

static SsLayout *lay_out(const SsFigure *figure)
{
    const SsStyle style = ss_style_default(SS_THEME_LIGHT);
    return ss_layout_new(figure, &style, WIDTH, HEIGHT, NULL);
}

static gboolean is_drawn_at(const SsLayout *layout, double x, double y)
{
    g_autoptr(cairo_surface_t) image = draw_layout(layout, WIDTH, HEIGHT);
    double px, py;
    ss_layout_to_pixel(layout, x, y, &px, &py);
    return has_color_near(image, px, py, 2, ss_theme_color(SS_THEME_LIGHT, SS_PALETTE(0)));
}

/* y = x² over 1 ≤ x ≤ 10. */
static SsFigure *parabola(SsScale scale)
{
    SsFigure *figure = ss_figure_new("x", "y");
    figure->x.scale = figure->y.scale = scale;
    GArray *points = ss_points_new();
    for (int i = 100; i <= 1000; i++)
        ss_points_add(points, i / 100.0, i * i / 1e4);
    ss_figure_add_curve(figure, points, (SsPen){.color = SS_PALETTE(0)}, "square");
    return figure;
}

static void test_every_kind_in_every_theme_and_size(void)
{
    g_autoptr(GPtrArray) figures = sample_figures();
    const int sizes[][2] = {{1, 1}, {90, 60}, {WIDTH, HEIGHT}, {1400, 120}};
    for (guint i = 0; i < figures->len; i++) {
        for (SsTheme theme = SS_THEME_LIGHT; theme <= SS_THEME_MONOCHROME; theme++) {
            const int width = sizes[(i + theme) % 4][0], height = sizes[(i + theme) % 4][1];
            const SsStyle style = ss_style_default(theme);
            g_autoptr(SsLayout) layout =
                ss_layout_new(figures->pdata[i], &style, width, height, NULL);
            g_autoptr(cairo_surface_t) image = draw_layout(layout, width, height);
            const SsRect area = ss_layout_area(layout);
            g_assert_true(has_color_near(image, 0, 0, 2, ss_theme_background(theme)));
            g_assert_true(area.width <= 0 || (area.x >= 0 && area.x + area.width <= width));
            g_assert_true(area.height <= 0 || (area.y >= 0 && area.y + area.height <= height));
        }
    }
}

static void test_curve_is_where_the_axes_say(void)
{
    for (SsScale scale = SS_SCALE_LINEAR; scale <= SS_SCALE_SYMLOG; scale++) {
        g_autoptr(SsFigure) figure = parabola(scale);
        g_autoptr(SsLayout) layout = lay_out(figure);
        g_assert_true(is_drawn_at(layout, 5, 25));
        g_assert_false(is_drawn_at(layout, 5, 60));
    }
}

static void test_spike_of_one_point_in_a_million(void)
{
    g_autoptr(SsFigure) figure = ss_figure_new("t", "y");
    GArray *points = ss_points_new();
    for (int i = 0; i < 1000000; i++)
        ss_points_add(points, i, i == 612345);
    ss_figure_add_curve(figure, points, (SsPen){.color = SS_PALETTE(0)}, NULL);
    g_autoptr(SsLayout) layout = lay_out(figure);
    g_assert_true(is_drawn_at(layout, 612345, 0.97));
    g_assert_false(is_drawn_at(layout, 500000, 0.97));
}

static void test_gap_breaks_the_line(void)
{
    g_autoptr(SsFigure) figure = ss_figure_new("t", "y");
    GArray *points = ss_points_new();
    for (int i = 0; i <= 10; i++)
        ss_points_add(points, i, i == 5 ? NAN : i);
    ss_figure_add_curve(figure, points, (SsPen){.color = SS_PALETTE(0)}, NULL);
    g_autoptr(SsLayout) layout = lay_out(figure);
    g_assert_true(is_drawn_at(layout, 3.5, 3.5));
    g_assert_false(is_drawn_at(layout, 5, 5));
}

/* Cairo's coordinates end at 2²³, so the line must be cut to the picture first. */
static void test_line_far_beyond_the_picture(void)
{
    g_autoptr(SsFigure) figure = ss_figure_new("x", "y");
    figure->zoom = (SsRanges){-1, 1, -1, 1};
    GArray *points = ss_points_new();
    ss_points_add(points, -1e9, -0.5e9);
    ss_points_add(points, 1e9, 0.5e9);
    ss_figure_add_curve(figure, points, (SsPen){.color = SS_PALETTE(0)}, NULL);
    g_autoptr(SsLayout) layout = lay_out(figure);
    g_assert_true(is_drawn_at(layout, 0.6, 0.3));
}

static void test_gestures(void)
{
    g_autoptr(SsFigure) figure = parabola(SS_SCALE_LOG);
    figure->zoom = (SsRanges){1, 100, 1, 1e4};
    g_autoptr(SsLayout) layout = lay_out(figure);
    double px, py, qx, qy;
    ss_layout_to_pixel(layout, 10, 1, &px, &py);
    ss_layout_to_pixel(layout, 100, 10, &qx, &qy);

    const SsRanges zoomed = ss_layout_zoomed(layout, px, py, 2, 4);
    assert_relative(zoomed.x_low, sqrt(10), 1e-12);
    assert_relative(zoomed.y_low, 1, 1e-12);
    assert_relative(zoomed.y_high, 10, 1e-12);

    const SsRanges panned = ss_layout_panned(layout, qx - px, qy - py);
    assert_relative(panned.x_low, 0.1, 1e-12);
    assert_relative(panned.y_high, 1e3, 1e-12);

    const SsRanges boxed = ss_layout_boxed(layout, qx, py, px, qy);
    assert_relative(boxed.x_low, 10, 1e-12);
    assert_relative(boxed.y_high, 10, 1e-12);
}

static void test_endless_zoom_stays_finite(void)
{
    for (int turn = 0; turn < 6; turn++) {
        g_autoptr(SsFigure) figure = parabola(turn % 3);
        const double factor = turn < 3 ? 1e3 : 1e-3;
        for (int i = 0; i < 120; i++) {
            g_autoptr(SsLayout) layout = lay_out(figure);
            const SsRanges zoom = ss_layout_zoomed(layout, 300, 200, factor, factor);
            g_assert_true(isfinite(zoom.x_high - zoom.x_low) && zoom.x_low < zoom.x_high);
            g_assert_true(isfinite(zoom.y_high - zoom.y_low) && zoom.y_low < zoom.y_high);
            figure->zoom = zoom;
        }
    }
}

static void test_read_out(void)
{
    g_autoptr(SsFigure) figure = parabola(SS_SCALE_LINEAR);
    ss_figure_add_handle(figure, 7, 2, 80, SS_PALETTE(1));
    g_autoptr(SsLayout) layout = lay_out(figure);
    double px, py;

    ss_layout_to_pixel(layout, 5, 25, &px, &py);
    g_auto(SsPick) on_curve = {0};
    g_assert_true(ss_layout_pick(layout, px + 1, py + 1, &on_curve) && on_curve.on_item);
    assert_near(on_curve.point.x, 5, 0.03);
    assert_near(on_curve.point.y, on_curve.point.x * on_curve.point.x, 1e-3);
    assert_mentions(on_curve.markup, "square");
    g_assert_cmpint(ss_layout_handle_at(layout, px, py), ==, -1);

    ss_layout_to_pixel(layout, 4, 70, &px, &py);
    g_auto(SsPick) beside = {0};
    g_assert_true(ss_layout_pick(layout, px, py, &beside) && !beside.on_item);
    assert_near(beside.point.y, 70, 1e-9);

    ss_layout_to_pixel(layout, 2, 80, &px, &py);
    g_assert_cmpint(ss_layout_handle_at(layout, px + 2, py), ==, 7);
}

static double luminance(SsRgba color)
{
    const double parts[] = {color.red, color.green, color.blue},
                 weights[] = {0.2126, 0.7152, 0.0722};
    double sum = 0;
    for (int i = 0; i < 3; i++)
        sum += weights[i] *
               (parts[i] <= 0.04045 ? parts[i] / 12.92 : pow((parts[i] + 0.055) / 1.055, 2.4));
    return sum;
}

/* WCAG 2.1 asks for 3 : 1 of graphical objects. The fifth and sixth colours are paler, because
 * only lightness tells them from the second and first in colour blindness. */
static void test_first_colors_stand_out(void)
{
    for (SsTheme theme = SS_THEME_LIGHT; theme <= SS_THEME_MONOCHROME; theme++) {
        const double ground = luminance(ss_theme_background(theme)) + 0.05;
        for (int i = 0; i < 4; i++) {
            const double ink = luminance(ss_theme_color(theme, SS_PALETTE(i))) + 0.05;
            g_assert_cmpfloat(fmax(ink / ground, ground / ink), >=, 3);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/render/every-kind", test_every_kind_in_every_theme_and_size);
    g_test_add_func("/render/curve-is-where-the-axes-say", test_curve_is_where_the_axes_say);
    g_test_add_func("/render/spike", test_spike_of_one_point_in_a_million);
    g_test_add_func("/render/gap", test_gap_breaks_the_line);
    g_test_add_func("/render/far-line", test_line_far_beyond_the_picture);
    g_test_add_func("/render/gestures", test_gestures);
    g_test_add_func("/render/endless-zoom", test_endless_zoom_stays_finite);
    g_test_add_func("/render/read-out", test_read_out);
    g_test_add_func("/render/palette", test_first_colors_stand_out);
    return g_test_run();
}
