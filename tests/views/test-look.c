/* What a panel's look, a page's arrangement and pinned runs do to the layout. */
#include "experiment/file.h"
#include "plot/layout/layout.h"
#include "support/figures.h"
#include "support/views.h"
#include "views/output/look.h"
#include "views/output/sheet.h"

/* u = cos t and v = −100 sin t. */
#define SPRING "par k=1\nu' = v/100\nv' = -100*k*u\ninit u=1\n@ total=6.5"

typedef struct {
    SsSheet *sheet;
    GPtrArray *layouts;
} Page;

static void page_clear(Page *page)
{
    g_ptr_array_unref(page->layouts);
    ss_sheet_free(page->sheet);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Page, page_clear)

/* Each of `views` is an identifier and its settings, parted by semicolons. */
static SsExperiment *spring_with(const char *const *views)
{
    SsExperiment *experiment = experiment_of(SPRING, "auto");
    g_ptr_array_set_size(experiment->panels, 0);
    for (; *views; views++) {
        g_auto(GStrv) parts = g_strsplit(*views, ";", -1);
        SsPanel *panel = ss_experiment_add_panel(experiment, parts[0]);
        for (guint i = 1; parts[i]; i++) {
            g_auto(GStrv) pair = ss_split_pair(parts[i], NULL);
            g_assert_true(ss_look_set(panel, pair[0], pair[1], NULL));
        }
    }
    return experiment;
}

static Page page_of(const SsExperiment *experiment)
{
    SsSheet *sheet = ss_sheet_new(experiment, NULL);
    g_assert_true(ss_sheet_fill(sheet, NULL, NULL));
    Page page = {sheet, ss_page_layouts(&sheet->page)};
    g_assert_null(ss_page_crowding(page.layouts));
    return page;
}

static Page page_with(const char *view)
{
    g_autoptr(SsExperiment) experiment = spring_with((const char *const[]){view, NULL});
    return page_of(experiment);
}

/* Empty if there is no such label. */
static SsRect box_of(const SsLayout *layout, const char *markup)
{
    for (guint i = 0; i < layout->labels->len; i++)
        if (g_str_equal(g_array_index(layout->labels, SsLabel, i).markup, markup))
            return g_array_index(layout->labels, SsLabel, i).box;
    return (SsRect){0};
}

static gboolean lies_within(SsRect box, SsRect area)
{
    return box.width > 0 && ss_rect_holds(area, (SsPixel){box.x, box.y}) &&
           ss_rect_holds(area, (SsPixel){box.x + box.width, box.y + box.height});
}

static void test_curves(void)
{
    g_auto(Page) page = page_with("trajectory;u.label=a<b;u.color=#102030;u.dash=dotted;u.width=2;"
                                  "v.hide=yes;w.hide=yes");
    const SsFigure *figure = page.sheet->page.figures[0];
    g_assert_cmpuint(count_items(figure, SS_ITEM_CURVE), ==, 1);
    const SsPen pen = find_item(figure, SS_ITEM_CURVE, "a&lt;b")->pen;
    g_assert_cmpfloat(ss_theme_color(SS_THEME_PRINT, pen.color).green, ==, 0x20 / 255.0);
    g_assert_cmpint(pen.dash, ==, SS_DASH_DOTTED);
    g_assert_cmpfloat(pen.width, ==, 2);
    g_assert_cmpuint(figure->strips->len, ==, 1);
    g_assert_cmpfloat(ss_layout_plot(page.layouts->pdata[0], 0).map.y.high, <, 1.2);
    g_assert_nonnull(strstr(g_array_index(figure->notices, SsNotice, 0).text, "“w”"));
}

static void test_second_axis(void)
{
    g_auto(Page) page = page_with("trajectory;v.axis=right;y-label=near;y2-label=far");
    const SsLayout *layout = page.layouts->pdata[0];
    const SsLayout left = ss_layout_plot(layout, 0), right = ss_layout_plot(layout, 1);
    g_assert_cmpmem(&left.area, sizeof(SsRect), &right.area, sizeof(SsRect));
    g_assert_cmpfloat_with_epsilon(left.map.y.high, 1.1, 0.01);
    g_assert_cmpfloat_with_epsilon(right.map.y.high, 110, 1);
    g_assert_cmpfloat(box_of(layout, "100").x, >, left.area.x + left.area.width);
    g_assert_cmpfloat(box_of(layout, "far").x, >, box_of(layout, "100").x);
    g_assert_true(lies_within(box_of(layout, "near"), (SsRect){0, 0, left.area.x, layout->height}));
}

static void test_legends(void)
{
    static const char *const places[] = {"above", "inside", "right", "curves", "none"};
    for (SsLegendPlace place = 0; place <= SS_LEGEND_NONE; place++) {
        g_autofree char *view =
            g_strconcat("trajectory;v.label=speed;legend=", places[place], NULL);
        g_auto(Page) page = page_with(view);
        const SsLayout *layout = page.layouts->pdata[0];
        const SsRect box = box_of(layout, "speed"), area = layout->area;
        g_assert_cmpint(box.width == 0, ==, place == SS_LEGEND_NONE);
        g_assert_cmpint(lies_within(box, area), ==,
                        place == SS_LEGEND_INSIDE || place == SS_LEGEND_ON_CURVES);
        g_assert_cmpint(box.x > area.x + area.width, ==, place == SS_LEGEND_RIGHT);
        g_assert_cmpint(layout->keys->len == 0, ==, place >= SS_LEGEND_ON_CURVES);
    }
}

static void test_inset_and_text(void)
{
    g_auto(Page) page =
        page_with("trajectory;v.hide=yes;inset=0:0.5;text1=0.25,0.75,here, there;y-range=-1:4");
    const SsLayout *layout = page.layouts->pdata[0];
    const SsRect area = layout->area, text = box_of(layout, "here, there");
    g_assert_cmpfloat_with_epsilon(text.x + text.width / 2, area.x + area.width / 4, 1e-9);
    g_assert_cmpfloat_with_epsilon(text.y + text.height / 2, area.y + area.height / 4, 1e-9);
    g_assert_true(lies_within(layout->inset_box, area));
    g_assert_false(ss_rects_overlap(layout->inset_box, text));
    g_assert_cmpfloat(layout->inset_box.y + layout->inset_box.height, <,
                      ss_mapping_place(&layout->map.y, 1));
    const SsRanges shown = ss_layout_ranges(layout->inset);
    g_assert_cmpfloat(shown.x_high, ==, 0.5);
    g_assert_cmpfloat_with_epsilon(shown.y_low, cos(0.5), 0.02);
}

/* A wave that fills the plot from top to bottom leaves no room but above it. */
static void test_room_is_made(void)
{
    static const char *const looks[][2] = {{"legend", "inside"}, {"inset", "0:1"}};
    for (size_t k = 0; k < G_N_ELEMENTS(looks); k++) {
        g_autoptr(SsExperiment) experiment =
            spring_with((const char *[]){"trajectory;u.label=a long name", NULL});
        ss_values_set(experiment->values, "k", 100);
        ss_look_set(experiment->panels->pdata[0], looks[k][0], looks[k][1], NULL);
        ss_panel_set(experiment->panels->pdata[0], "show", "u");
        g_auto(Page) page = page_of(experiment);
        const SsLayout *layout = page.layouts->pdata[0];
        const SsRect box = k == 0 ? layout->legend_box : layout->inset_box;
        g_assert_cmpfloat(box.height, >, 0);
        g_assert_cmpfloat(box.y + box.height, <, ss_mapping_place(&layout->map.y, 1));
    }
}

static void test_axes(void)
{
    g_auto(Page) page = page_with("phase;aspect=equal;grid=no");
    const SsLayout *layout = page.layouts->pdata[0];
    g_assert_cmpfloat_with_epsilon(
        ss_mapping_slope(&layout->map.x, 0) / ss_mapping_slope(&layout->map.y, 0), -1, 1e-9);
    g_auto(Page) steps = page_with("steps;y-scale=linear");
    g_assert_cmpint(((const SsLayout *)steps.layouts->pdata[0])->map.y.scale, ==, SS_SCALE_LINEAR);
}

static void test_arrangement(void)
{
    g_autoptr(SsExperiment) experiment = spring_with((const char *const[]){
        "trajectory;x-range=0:2", "phase", "steps;x-range=1:5", "error", NULL});
    experiment->arrangement = (SsArrangement){2, .letters = TRUE, .share_x = TRUE};
    g_auto(Page) page = page_of(experiment);
    const SsLayout *const *plots = (const SsLayout *const *)page.layouts->pdata;
    g_assert_true(plots[0]->bare_x && !plots[1]->bare_x && !plots[2]->bare_x);
    for (guint i = 0; i < 4; i++) {
        g_autofree char *letter = g_strdup_printf("<b>(%c)</b>", 'a' + i);
        g_assert_true(lies_within(box_of(plots[i], letter),
                                  (SsRect){0, 0, plots[i]->width / 4, plots[i]->area.y}));
        g_assert_cmpfloat(plots[i]->area.x, ==, plots[i % 2]->area.x);
        g_assert_cmpfloat(plots[i]->area.width, ==, plots[i % 2]->area.width);
        g_assert_cmpfloat(plots[i]->area.y, ==, plots[i - i % 2]->area.y);
    }
    for (guint i = 0; i < 4; i += 2) {
        g_assert_cmpfloat(plots[i]->map.x.low, ==, 0);
        g_assert_cmpfloat(plots[i]->map.x.high, ==, 5);
    }
}

static void pin_with(SsExperiment *experiment, double k)
{
    ss_values_set(experiment->values, "k", k);
    ss_experiment_pin(experiment, experiment);
    ss_values_set(experiment->values, "k", NAN);
}

static void test_pins(void)
{
    g_autoptr(SsExperiment) experiment = spring_with((const char *const[]){"phase", NULL});
    pin_with(experiment, 4);
    pin_with(experiment, 2);
    pin_with(experiment, 0.25);
    ss_experiment_unpin(experiment, 1);
    g_auto(Page) page = page_of(experiment);
    const SsFigure *figure = page.sheet->page.figures[0];
    g_assert_null(find_item(figure, SS_ITEM_CURVE, "<i>k</i> = 2"));
    g_assert_cmpfloat(find_item(figure, SS_ITEM_CURVE, "<i>k</i> = 4")->pen.color.value, !=,
                      find_item(figure, SS_ITEM_CURVE, "<i>k</i> = 0.25")->pen.color.value);
    g_assert_cmpfloat(ss_layout_ranges(page.layouts->pdata[0]).y_high, >, 200);
}

static void test_pins_follow_their_variable(void)
{
    g_autoptr(SsExperiment) experiment =
        spring_with((const char *const[]){"trajectory;v.axis=right", NULL});
    pin_with(experiment, 4);
    g_auto(Page) page = page_of(experiment);
    const SsLayout left = ss_layout_plot(page.layouts->pdata[0], 0);
    g_assert_cmpfloat_with_epsilon(left.map.y.high, 1.1, 0.01);
    g_assert_cmpstr(left.figure->y.label, ==, "<i>u</i>");
    g_assert_cmpfloat_with_epsilon(ss_layout_plot(page.layouts->pdata[0], 1).map.y.high, 220, 2);
}

static void test_faulty_pin_hides_no_other(void)
{
    g_autoptr(SsExperiment) experiment =
        spring_with((const char *const[]){"phase", "trajectory", NULL});
    pin_with(experiment, 4);
    pin_with(experiment, 2);
    g_free(experiment->pinned->text);
    experiment->pinned->text = g_strdup("u' = (");
    g_auto(Page) page = page_of(experiment);
    for (int k = 0; k < 2; k++)
        g_assert_nonnull(find_item(page.sheet->page.figures[k], SS_ITEM_CURVE, "<i>k</i> = 4"));
}

static void test_saved(void)
{
    g_autoptr(SsExperiment) experiment =
        spring_with((const char *const[]){"phase;text1=0,1,a=b\\c;u.color=red", "steps", NULL});
    g_assert_true(ss_look_set(experiment->panels->pdata[0], "k = 0.25.label", "x; y", NULL));
    experiment->arrangement = (SsArrangement){1, .letters = TRUE, .share_y = TRUE};
    pin_with(experiment, 4);
    pin_with(experiment, 0.25);
    g_autofree char *text = ss_experiment_to_text(experiment);
    g_autoptr(SsExperiment) read = ss_experiment_from_text(text, NULL);
    g_assert_true(ss_experiment_same_picture(experiment, read));
    ss_look_set(read->panels->pdata[0], "u.color", NULL, NULL);
    g_assert_false(ss_experiment_same_picture(experiment, read));
}

static void test_refused(void)
{
    static const char *const faulty[][2] = {
        {"legnd", "none"}, {"legend", "top"},   {"u.color", "#12"},  {"u.width", "0"},
        {"u.size", "1"},   {"text1", "2,0,hi"}, {"inset-at", "0.5"}, {"inset", "3:1"}};
    g_autoptr(SsPanel) panel = ss_panel_new("trajectory");
    for (size_t i = 0; i < G_N_ELEMENTS(faulty); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(ss_look_set(panel, faulty[i][0], faulty[i][1], &error));
        g_assert_nonnull(error);
    }
    g_assert_cmpuint(g_hash_table_size(panel->look), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/look/curves", test_curves);
    g_test_add_func("/look/second-axis", test_second_axis);
    g_test_add_func("/look/legends", test_legends);
    g_test_add_func("/look/inset-and-text", test_inset_and_text);
    g_test_add_func("/look/axes", test_axes);
    g_test_add_func("/look/arrangement", test_arrangement);
    g_test_add_func("/look/pins", test_pins);
    g_test_add_func("/look/faulty-pin-hides-no-other", test_faulty_pin_hides_no_other);
    g_test_add_func("/look/pins-follow-their-variable", test_pins_follow_their_variable);
    g_test_add_func("/look/saved", test_saved);
    g_test_add_func("/look/refused", test_refused);
    g_test_add_func("/look/room-is-made", test_room_is_made);
    return g_test_run();
}
