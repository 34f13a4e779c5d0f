#include "app/plots/plot-jobs.h"

#include "views/table.h"

/* How long a job may go on after a newer one has come, so that dragging gives a stream of pictures.
 * Painting cannot be interrupted, so its result is always worth having. */
#define BUILD_GRACE_MS 120
#define PAINT_GRACE_MS 10000

typedef struct {
    SsJob *job;
    const SsPanel *panel;
    gboolean has_grown;
    gint64 began;
} Publisher;

static void publish_figure(const Publisher *publisher, SsFigure *figure, gboolean is_final)
{
    SsBuilt built = {figure, ss_panel_copy(publisher->panel), is_final, publisher->has_grown,
                     (g_get_monotonic_time() - publisher->began) / G_TIME_SPAN_MILLISECOND};
    ss_job_publish(publisher->job, g_memdup2(&built, sizeof built));
}

static void on_progress(SsFigure *so_far, gpointer data)
{
    publish_figure(data, so_far, FALSE);
}

static SsFigure *build(const SsFigureOrder *order, GCancellable *cancellable, Publisher *publisher)
{
    g_autoptr(GError) error = NULL;
    const SsView *view = ss_view_find(order->panel->view, &error);
    if (view == NULL)
        return ss_figure_new_message("%s", error->message);

    g_autoptr(SsOptions) options = ss_view_options(view, order->panel, NULL);
    SsViewRequest request = {
        .results = order->results,
        .options = options,
        .zoom = order->panel->zoom,
        .width = order->width,
        .height = order->height,
        .cursor = order->cursor,
        .cancellable = cancellable,
        .progress = publisher != NULL ? on_progress : NULL,
        .progress_data = publisher,
    };
    return ss_view_build(view, &request);
}

SsFigure *ss_figure_order_build(const SsFigureOrder *order, GCancellable *cancellable)
{
    return build(order, cancellable, NULL);
}

static void grow_zoom(SsPanel *panel, const SsFigureOrder *order, GCancellable *cancellable)
{
    g_autoptr(SsPanel) unzoomed = ss_panel_copy(panel);
    unzoomed->zoom = SS_NO_ZOOM;
    SsFigureOrder trial = *order;
    trial.panel = unzoomed;
    g_autoptr(SsFigure) figure = build(&trial, cancellable, NULL);
    if (figure == NULL)
        return;
    SsStyle style = ss_style_default(SS_THEME_LIGHT);
    g_autoptr(SsLayout) layout = ss_layout_new(figure, &style, order->width, order->height, NULL);
    SsRanges fit = ss_layout_ranges(layout);
    SsZoom zoom = panel->zoom;
    panel->zoom = (SsZoom){fmin(zoom.x_low, fit.x_low), fmax(zoom.x_high, fit.x_high),
                           fmin(zoom.y_low, fit.y_low), fmax(zoom.y_high, fit.y_high)};
}

static void run_build(SsJob *job, gconstpointer input)
{
    SsFigureOrder order = *(const SsFigureOrder *)input;
    if (order.delay_ms > 0)
        g_usleep(order.delay_ms * G_TIME_SPAN_MILLISECOND);
    const gint64 began = g_get_monotonic_time();
    g_autoptr(SsPanel) panel = ss_panel_copy(order.panel);
    if (order.zoom_may_grow)
        grow_zoom(panel, &order, ss_job_cancellable(job));
    order.panel = panel;
    Publisher publisher = {job, panel, order.zoom_may_grow, began};
    SsFigure *figure = build(&order, ss_job_cancellable(job), &publisher);
    if (figure != NULL)
        publish_figure(&publisher, figure, TRUE);
}

static void figure_order_free(gpointer data)
{
    SsFigureOrder *order = data;
    ss_results_unref((SsResults *)order->results);
    ss_panel_free((SsPanel *)order->panel);
    g_free(order);
}

void ss_submit_build(SsWorker *worker, const SsFigureOrder *order)
{
    SsFigureOrder *copy = g_memdup2(order, sizeof *order);
    copy->results = ss_results_ref(order->results);
    copy->panel = ss_panel_copy(order->panel);
    ss_worker_submit(worker, run_build, copy, figure_order_free, BUILD_GRACE_MS);
}

void ss_built_free(gpointer built)
{
    SsBuilt *self = built;
    ss_figure_unref(self->figure);
    ss_panel_free(self->panel);
    g_free(self);
}

GdkTexture *ss_texture_for_surface(cairo_surface_t *surface)
{
    cairo_surface_flush(surface);
    int height = cairo_image_surface_get_height(surface);
    gsize stride = cairo_image_surface_get_stride(surface);
    g_autoptr(GBytes) pixels = g_bytes_new_with_free_func(
        cairo_image_surface_get_data(surface), stride * height,
        (GDestroyNotify)cairo_surface_destroy, cairo_surface_reference(surface));
    return gdk_memory_texture_new(cairo_image_surface_get_width(surface), height,
                                  GDK_MEMORY_DEFAULT, pixels, stride);
}

GdkTexture *ss_texture_for_page(const SsPage *page, GError **error)
{
    cairo_surface_t *image = ss_page_to_image(page, error);
    GdkTexture *texture = image != NULL ? ss_texture_for_surface(image) : NULL;
    cairo_surface_destroy(image);
    return texture;
}

static void run_paint(SsJob *job, gconstpointer input)
{
    const SsPictureOrder *order = input;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, (int)ceil(order->width * order->scale),
                                   (int)ceil(order->height * order->scale));
    if (cairo_surface_status(surface) == CAIRO_STATUS_SUCCESS) {
        SsPicture picture = {.scale = order->scale};
        picture.layout = ss_layout_new(order->figure, &order->style, order->width, order->height,
                                       &order->viewport);
        cairo_surface_set_device_scale(surface, order->scale, order->scale);
        cairo_t *cr = cairo_create(surface);
        ss_layout_draw(picture.layout, cr);
        cairo_destroy(cr);
        picture.image = cairo_surface_reference(surface);
        picture.texture = ss_texture_for_surface(surface);
        if (order->is_warm_up)
            ss_picture_clear(&picture);
        else
            ss_job_publish(job, g_memdup2(&picture, sizeof picture));
    }
    cairo_surface_destroy(surface);
}

static void picture_order_free(gpointer data)
{
    SsPictureOrder *order = data;
    ss_figure_unref((SsFigure *)order->figure);
    g_free(order);
}

void ss_submit_paint(SsWorker *worker, const SsPictureOrder *order)
{
    SsPictureOrder *copy = g_memdup2(order, sizeof *order);
    copy->figure = ss_figure_ref(order->figure);
    ss_worker_submit(worker, run_paint, copy, picture_order_free, PAINT_GRACE_MS);
}

void ss_picture_clear(SsPicture *picture)
{
    g_clear_pointer(&picture->layout, ss_layout_unref);
    g_clear_pointer(&picture->image, cairo_surface_destroy);
    g_clear_object(&picture->texture);
}

void ss_picture_free(gpointer picture)
{
    ss_picture_clear(picture);
    g_free(picture);
}
