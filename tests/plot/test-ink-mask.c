/* The screen's lines against Cairo's own strokes. */
#include "plot/ink-mask.h"
#include "support/figures.h"

#include <math.h>

enum {
    SIZE = 120
};

static cairo_t *new_context(int scale)
{
    g_autoptr(cairo_surface_t) image =
        cairo_image_surface_create(CAIRO_FORMAT_A8, scale * SIZE, scale * SIZE);
    cairo_surface_set_device_scale(image, scale, scale);
    cairo_t *cr = cairo_create(image);
    cairo_translate(cr, 3.25, -2.5);
    cairo_rectangle(cr, 6.75, 12.5, 100, 100);
    cairo_clip(cr);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    cairo_set_tolerance(cr, 0.01);
    return cr;
}

/* Where two edges cross a pixel, the nearer one alone counts, which may be off by a half. */
static void assert_alike(cairo_t *ours, cairo_t *theirs)
{
    cairo_surface_t *image = cairo_get_target(ours);
    const guint8 *a = cairo_image_surface_get_data(image);
    const guint8 *b = cairo_image_surface_get_data(cairo_get_target(theirs));
    const int count = cairo_image_surface_get_stride(image) * cairo_image_surface_get_height(image);
    double ink = 0, difference = 0;
    for (int i = 0; i < count; i++) {
        g_assert_cmpint(abs(a[i] - b[i]), <=, 128);
        ink += b[i];
        difference += abs(a[i] - b[i]);
    }
    g_assert_cmpfloat(ink, >, 0);
    g_assert_cmpfloat(difference, <, 0.1 * ink);
}

/* With gaps, and with upright, level and empty segments, partly outside the clip. */
static GArray *random_path(GRand *rand)
{
    GArray *path = ss_path_new();
    for (int i = 0; i < 12; i++) {
        const SsPixel p = {g_rand_double_range(rand, -20, 140),
                           g_rand_double_range(rand, -20, 140)};
        ss_path_add(path, p);
        ss_path_add(path, (SsPixel){p.x + (i % 3 == 0) * 17, p.y + (i % 3 == 1) * 9});
        if (i % 4 == 3)
            ss_path_break(path);
    }
    return path;
}

static void test_lines(void)
{
    const SsLineShape shapes[] = {
        {.width = 1.1}, {.width = 1.8}, {.width = 7}, {1.8, {5.4, 5}, 2}, {3, {13, 7, 0.15, 7}, 4}};
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 40; trial++) {
        const SsLineShape shape = shapes[trial % G_N_ELEMENTS(shapes)];
        g_autoptr(GArray) path = random_path(rand);
        g_autoptr(cairo_t) ours = new_context(1 + trial % 2);
        g_autoptr(cairo_t) theirs = new_context(1 + trial % 2);
        g_assert_true(ss_ink_mask_lines(ours, path, shape));
        ss_path_trace(path, theirs);
        cairo_set_line_width(theirs, shape.width);
        cairo_set_dash(theirs, shape.dashes, shape.n_dashes, 0);
        cairo_stroke(theirs);
        assert_alike(ours, theirs);
    }
}

static void test_discs(void)
{
    g_autoptr(GArray) points = ss_path_new();
    g_autoptr(cairo_t) ours = new_context(1);
    g_autoptr(cairo_t) theirs = new_context(1);
    for (int i = 0; i < 14; i++) {
        const SsPixel p = {9.3 * i, 60 + 40 * sin(i)};
        ss_path_add(points, p);
        cairo_arc(theirs, p.x, p.y, 3.6, 0, 2 * G_PI);
        cairo_fill(theirs);
    }
    g_assert_true(ss_ink_mask_discs(ours, points, 3.6));
    assert_alike(ours, theirs);
}

static void test_leaves_the_rest_to_cairo(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);
    g_autoptr(GArray) path = random_path(rand);
    g_autoptr(cairo_t) turned = new_context(1);
    cairo_rotate(turned, 0.1);
    g_assert_false(ss_ink_mask_lines(turned, path, (SsLineShape){.width = 2}));

    g_autoptr(cairo_surface_t) vectors = cairo_recording_surface_create(CAIRO_CONTENT_ALPHA, NULL);
    g_autoptr(cairo_t) paper = cairo_create(vectors);
    g_assert_false(ss_ink_mask_lines(paper, path, (SsLineShape){.width = 2}));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/ink-mask/lines", test_lines);
    g_test_add_func("/ink-mask/discs", test_discs);
    g_test_add_func("/ink-mask/leaves-the-rest-to-cairo", test_leaves_the_rest_to_cairo);
    return g_test_run();
}
