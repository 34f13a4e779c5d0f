/* Several figures on a page, under a title and above a caption. */
#include "plot/export.h"
#include "plot/paint.h"
#include "plot/text.h"

#define PLEASING_SHAPE 1.45 /* a plot's width over its height */
#define DETAIL 3.0          /* pixels to a point: what the eye resolves on paper */
#define MOST_DETAIL 2400.0

SsPage ss_page_default(const SsFigure *const *figures, size_t n_figures)
{
    const size_t rows = (n_figures + 1) / 2;
    return (SsPage){
        .figures = figures,
        .n_figures = n_figures,
        .width = (n_figures > 1 ? 24 : 16) * SS_POINTS_PER_CM,
        .height = (n_figures > 1 ? 8 * rows : 10) * SS_POINTS_PER_CM,
        .resolution = 200,
        .style = ss_style_sized(SS_THEME_PRINT, 10),
        .cursor = NAN,
    };
}

static size_t count_rows(const SsPage *page, size_t columns)
{
    return MAX((page->n_figures + columns - 1) / columns, 1);
}

static size_t count_columns(const SsPage *page)
{
    if (page->columns > 0)
        return CLAMP(page->n_figures, 1, page->columns);
    size_t best = 1;
    double least = INFINITY;
    for (size_t columns = 1; columns <= page->n_figures; columns++) {
        const size_t rows = count_rows(page, columns);
        const double shape = (page->width / columns) / (page->height / rows);
        const double cost =
            fabs(log(shape / PLEASING_SHAPE)) + 0.2 * (rows * columns - page->n_figures);
        if (cost < least) {
            least = cost;
            best = columns;
        }
    }
    return best;
}

void ss_page_detail(const SsPage *page, double *width, double *height)
{
    const size_t columns = count_columns(page);
    const double across = page->width / columns, down = page->height / count_rows(page, columns);
    const double scale = fmin(DETAIL, MOST_DETAIL / fmax(across, down));
    *width = scale * across;
    *height = scale * down;
}

static char *escape(const char *text)
{
    if (!text)
        return NULL;
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return g_markup_escape_text(valid, -1);
}

static void draw_title(const SsPage *page, const SsStyle *style, cairo_t *cr, SsRect *room)
{
    g_autofree char *text = escape(page->title);
    g_autofree char *bold = g_strdup_printf("<b>%s</b>", text);
    SsFont font = ss_font_limited(ss_font_new(style, 1.15), room->width - style->font_size, 2);
    font.centered = TRUE;
    const SsSize size = ss_text_measure(&font, bold);
    const double margin = 0.5 * style->font_size;
    ss_text_draw(cr, &font, bold, (room->width - size.width) / 2, margin);
    room->y += size.height + margin;
    room->height -= size.height + margin;
}

static void draw_caption(const SsPage *page, const SsStyle *style, cairo_t *cr, SsRect *room)
{
    const double margin = 0.6 * style->font_size, limit = 0.45 * room->height;
    SsFont font = ss_font_limited(ss_font_new(style, 0.9), room->width - 2 * margin, 8);
    SsSize size = ss_text_measure(&font, page->caption_markup);
    if (size.height > limit) {
        font.size *= limit / size.height;
        size = ss_text_measure(&font, page->caption_markup);
    }
    room->height -= size.height + margin;
    ss_text_draw(cr, &font, page->caption_markup, margin, room->y + room->height);
}

static void draw_figures(const SsPage *page, const SsStyle *style, cairo_t *cr, SsRect room)
{
    g_autofree char *x_label = page->n_figures == 1 ? escape(page->x_label) : NULL;
    g_autofree char *y_label = page->n_figures == 1 ? escape(page->y_label) : NULL;
    SsViewport viewport = SS_OWN_VIEWPORT;
    viewport.x_label = x_label;
    viewport.y_label = y_label;

    const size_t columns = count_columns(page);
    const double width = room.width / columns, height = room.height / count_rows(page, columns);
    for (size_t i = 0; i < page->n_figures; i++) {
        const size_t row = i / columns, column = i % columns;
        const size_t spanned = i + 1 == page->n_figures ? columns - column : 1;
        g_autoptr(SsLayout) layout =
            ss_layout_new(page->figures[i], style, spanned * width, height, &viewport);
        cairo_save(cr);
        cairo_translate(cr, column * width, room.y + row * height);
        ss_layout_draw(layout, cr);
        ss_layout_draw_cursor(layout, cr, page->cursor);
        cairo_restore(cr);
    }
}

void ss_page_draw(const SsPage *page, cairo_t *cr)
{
    SsStyle style = page->style;
    style.fit_pixels = style.handles = FALSE;
    style.transparent = TRUE;
    SsRect room = {0, 0, page->width, page->height};

    cairo_save(cr);
    cairo_new_path(cr);
    if (!page->style.transparent) {
        ss_paint_crisp_box(cr, &style, room);
        ss_paint_use(cr, ss_theme_background(style.theme));
        cairo_fill(cr);
    }
    ss_paint_use(cr, ss_theme_color(style.theme, SS_FOREGROUND));
    if (page->title && *page->title)
        draw_title(page, &style, cr, &room);
    if (page->caption_markup && *page->caption_markup)
        draw_caption(page, &style, cr, &room);
    draw_figures(page, &style, cr, room);
    cairo_restore(cr);
}
