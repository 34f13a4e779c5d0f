#include "support/figures.h"

#include "plot/contour.h"

static SsFigure *waves(void)
{
    SsFigure *figure = ss_figure_new("<i>t</i>", "<i>u</i><sub>1</sub>, <i>u</i><sub>2</sub>");
    figure->x.tight = TRUE;
    figure->time_axis = SS_TIME_ALONG_X;
    for (int k = 0; k < 4; k++) {
        GArray *points = ss_points_new();
        for (int i = 0; i < 1200; i++)
            ss_points_add_timed(points, i / 120.0, tanh(3 * sin(i / 120.0 + k)) / (1 + k),
                                i / 120.0);
        g_autofree char *label = g_strdup_printf("order %d", k);
        ss_figure_add_curve(figure, points, (SsPen){.color = SS_PALETTE(k)}, label);
    }
    ss_figure_add_interval(figure, -INFINITY, 0.6, SS_MUTED, "not valid")->hatched = TRUE;
    ss_figure_add_interval(figure, 8, INFINITY, SS_WARNING, "in doubt");
    ss_figure_add_vertical_rule(figure, 4, (SsPen){.color = SS_MUTED, .dash = SS_DASH_DASHED},
                                "fold");
    return figure;
}

static SsFigure *portrait(void)
{
    SsFigure *figure = ss_figure_new("<i>y</i>", "<i>z</i>");
    GArray *field = ss_points_new(), *spiral = ss_points_new();
    for (int j = -6; j <= 6; j++) {
        for (int i = -9; i <= 9; i++) {
            ss_points_add(field, i / 6.0, j / 6.0);
            ss_points_add(field, -j - 0.2 * i, i - 0.2 * j);
        }
    }
    for (int i = 0; i < 900; i++) {
        const double t = i / 60.0;
        ss_points_add_timed(spiral, exp(-0.2 * t) * cos(t), exp(-0.2 * t) * sin(t), t);
    }
    figure->equal_aspect = TRUE;
    ss_figure_add_field(figure, field, (SsPen){.color = SS_MUTED});
    ss_figure_add_curve(figure, spiral, (SsPen){.color = SS_PALETTE(0)}, "fast")->arrows =
        SS_ARROWS_DOUBLE;
    ss_figure_add_marker(figure, 0, 0, (SsPen){.open = TRUE}, "focus");
    ss_figure_add_handle(figure, 7, 1, 0, SS_PALETTE(0));
    ss_figure_add_text(figure, 1, 0, SS_MUTED, "start");
    return figure;
}

static SsFigure *work(void)
{
    SsFigure *figure = ss_figure_new("evaluations", "error");
    figure->x.scale = figure->y.scale = SS_SCALE_LOG;
    ss_figure_add_row(figure, NULL, (const char *[]){"Method", "Steps", "Error", NULL});
    for (int k = 0; k < 3; k++) {
        GArray *points = ss_points_new();
        for (int i = 0; i < 8; i++)
            ss_points_add(points, 30 * pow(2, i), pow(2, -i * (k + 2.0)) / 50);
        const SsPen pen = {.color = SS_PALETTE(k), .marker = SS_MARKER_CIRCLE + k, .open = k == 1};
        ss_figure_add_curve(figure, points, pen, NULL);
        ss_figure_add_row(figure, &pen, (const char *[]){"Radau", "212", "10<sup>−7</sup>", NULL});
    }
    ss_figure_add_horizontal_rule(figure, 1e-6, (SsPen){.dash = SS_DASH_DOTTED}, "tolerance");
    return figure;
}

static SsGrid make_grid(SsRanges extent, double (*f)(double x, double y))
{
    const size_t n = 60;
    const SsGrid grid = {g_new(double, n *n), n, n, extent};
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            grid.values[j * n + i] =
                f(extent.x_low + (extent.x_high - extent.x_low) * i / (n - 1.0),
                  extent.y_low + (extent.y_high - extent.y_low) * j / (n - 1.0));
    return grid;
}

static double diffusion(double x, double t)
{
    return exp(-2e5 * t) * sin(7 * x);
}

static SsFigure *heat(void)
{
    SsFigure *figure = ss_figure_new("position", "time");
    figure->x.tight = figure->y.tight = TRUE;
    figure->color.label = g_strdup("<i>u</i>");
    ss_figure_add_heat_map(figure, make_grid((SsRanges){0, 1, 0, 1e-5}, diffusion));
    return figure;
}

static double heun_growth(double x, double y)
{
    return hypot(1 + x + (x * x - y * y) / 2, y + x * y);
}

static SsFigure *region(void)
{
    SsFigure *figure = ss_figure_new("Re <i>hλ</i>", "Im <i>hλ</i>");
    const SsGrid grid = make_grid((SsRanges){-3, 1, -2, 2}, heun_growth);
    figure->equal_aspect = TRUE;
    ss_figure_add_polygon(figure, ss_contour_region(&grid, 1), (SsPen){.color = SS_PALETTE(2)},
                          "stable");
    g_free(grid.values);
    ss_figure_add_marker(figure, -2.5, 0, (SsPen){.marker = SS_MARKER_CROSS}, "<i>hλ</i>");
    ss_figure_add_notice(figure, SS_NOTICE_FAILURE, "Heun: the solution blew up at t = 0.3 <&>.");
    return figure;
}

static SsFigure *space(void)
{
    SsFigure *figure = ss_figure_new("<i>x</i>", "<i>y</i>");
    figure->spatial = TRUE;
    figure->z.label = g_strdup("<i>z</i>");
    GArray *helix = ss_points_new(), *sheet = ss_points_new();
    for (int i = 0; i < 600; i++)
        g_array_append_vals(helix, &(SsPoint){cos(i / 30.0), sin(i / 30.0), i / 300.0 - 1, i}, 1);
    for (int j = -12; j <= 12; j++) {
        for (int i = -8; i <= 8; i++) {
            const double z = j / 12.0;
            g_array_append_vals(sheet, &(SsPoint){2.5 * z * z * z - 1.5 * z, i / 8.0, z, NAN}, 1);
        }
    }
    ss_figure_add_surface(figure, sheet, 17, (SsPen){.color = SS_PALETTE(2)}, "manifold");
    ss_figure_add_curve(figure, helix, (SsPen){.color = SS_PALETTE(1)}, "orbit");
    return figure;
}

static SsFigure *envelope(void)
{
    SsFigure *figure = ss_figure_new("<i>t</i>", "amplitude");
    figure->y.scale = SS_SCALE_SYMLOG;
    GArray *pairs = ss_points_new();
    for (int i = 0; i <= 100; i++) {
        ss_points_add(pairs, 1000 + i * 1e-9, -exp(-i / 10.0));
        ss_points_add(pairs, 1000 + i * 1e-9, 100 * exp(-i / 9.0));
    }
    ss_figure_add_band(figure, pairs, (SsPen){.color = SS_PALETTE(3)}, NULL)->dense = TRUE;
    return figure;
}

GPtrArray *sample_figures(void)
{
    SsFigure *(*const makers[])(void) = {waves, portrait, work, region, heat, space, envelope};
    GPtrArray *figures = g_ptr_array_new_with_free_func((GDestroyNotify)ss_figure_unref);
    for (size_t i = 0; i < G_N_ELEMENTS(makers); i++)
        g_ptr_array_add(figures, makers[i]());
    g_ptr_array_add(figures, ss_figure_new_message("This view needs a model with %s.",
                                                   "a small parameter & two variables"));
    return figures;
}

cairo_surface_t *draw_layout(const SsLayout *layout, int width, int height)
{
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cr = cairo_create(image);
    ss_layout_draw(layout, cr);
    g_assert_cmpint(cairo_status(cr), ==, CAIRO_STATUS_SUCCESS);
    cairo_destroy(cr);
    cairo_surface_flush(image);
    return image;
}

gboolean has_color_near(cairo_surface_t *image, double x, double y, int reach, SsRgba color)
{
    const int width = cairo_image_surface_get_width(image);
    const int height = cairo_image_surface_get_height(image);
    for (int j = MAX((int)y - reach, 0); j <= MIN((int)y + reach, height - 1); j++) {
        const guint32 *row = (gconstpointer)(cairo_image_surface_get_data(image) +
                                             (size_t)j * cairo_image_surface_get_stride(image));
        for (int i = MAX((int)x - reach, 0); i <= MIN((int)x + reach, width - 1); i++)
            if (fabs((row[i] >> 16 & 0xff) / 255.0 - color.red) < 0.12 &&
                fabs((row[i] >> 8 & 0xff) / 255.0 - color.green) < 0.12 &&
                fabs((row[i] & 0xff) / 255.0 - color.blue) < 0.12)
                return TRUE;
    }
    return FALSE;
}

const SsItem *find_item(const SsFigure *figure, SsItemKind kind, const char *label)
{
    for (guint i = 0; i < figure->items->len; i++) {
        const SsItem *item = figure->items->pdata[i];
        if (item->kind == kind && (!label || g_strcmp0(item->label, label) == 0))
            return item;
    }
    return NULL;
}

guint count_items(const SsFigure *figure, SsItemKind kind)
{
    guint count = 0;
    for (guint i = 0; i < figure->items->len; i++)
        count += ((const SsItem *)figure->items->pdata[i])->kind == kind;
    return count;
}
