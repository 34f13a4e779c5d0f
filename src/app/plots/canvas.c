#include "app/plots/canvas.h"

#include "app/common/widgets.h"
#include "app/plots/plot-jobs.h"
#include "views/table.h"

#include <glib/gi18n-lib.h>

#define SLOW_AFTER_MS 400   /* an earlier spinner would only flicker */
#define FIRST_PICTURE_MS 15 /* that a frame waits, rather than show an empty pane */
#define HEAD_START_MS 12    /* that a plot which takes longer leaves to the main one */
#define LIKELY_WIDTH 480
#define LIKELY_HEIGHT 310 /* of a pane in a new window, before it is laid out */

struct _SsCanvas {
    GtkWidget parent_instance;
    SsDocument *document;
    guint index;
    double magnification;
    SsWorker *builder, *painter;

    /* What was last asked for. While a slider moves, the panel's zoom is `held`. */
    SsResults *results;
    SsPanel *panel;
    double cursor;
    int width, height;
    SsZoom held;

    /* A phase portrait keeps the frame from before a slider moved, as its panel's zoom, and only
     * widens it for what would not fit. That lasts until the zoom or the model changes otherwise.
     */
    SsZoom kept, widened;

    SsFigure *figure;
    SsPanel *figure_panel;
    SsPicture picture;
    guint slow_timer;
    gboolean slow, is_heavy;

    double pointer_x, pointer_y;
    SsRect box;
    double scroll;
    const char *const *pointed_topics, *const *lit_topics;
};

G_DEFINE_FINAL_TYPE(SsCanvas, ss_canvas, GTK_TYPE_WIDGET)

static GParamSpec *slow_property;
static guint pointing_signal;

static SsZoom zoom_of(SsRanges ranges)
{
    return (SsZoom){ranges.x_low, ranges.x_high, ranges.y_low, ranges.y_high};
}

static const SsPanel *own_panel(SsCanvas *self)
{
    const SsExperiment *experiment = ss_document_experiment(self->document);
    gboolean exists = experiment != NULL && self->index < experiment->panels->len;
    return exists ? experiment->panels->pdata[self->index] : NULL;
}

static void paint(SsCanvas *self)
{
    if (self->figure == NULL)
        return;
    gboolean has_size = self->width > 0 && self->height > 0;
    SsTheme theme = ss_current_theme();
    SsPictureOrder order = {
        .figure = self->figure,
        .style = ss_style_default(theme),
        .viewport = SS_OWN_VIEWPORT,
        .width = has_size ? self->width : LIKELY_WIDTH,
        .height = has_size ? self->height : LIKELY_HEIGHT,
        .scale = ss_widget_scale(GTK_WIDGET(self)),
        .is_warm_up = !has_size,
    };
    order.style.font_size *= self->magnification;
    order.style.line_scale *= self->magnification;
    order.style.handles = TRUE;
    order.viewport.scrolls = TRUE;
    order.viewport.scroll = self->scroll;

    /* The figure may have been built for an earlier zoom. */
    if (self->figure_panel != NULL && ss_same_view(self->figure_panel, self->panel)) {
        SsZoom zoom = self->panel->zoom;
        order.viewport.ranges = (SsRanges){zoom.x_low, zoom.x_high, zoom.y_low, zoom.y_high};
    }
    ss_submit_paint(self->painter, &order);
}

static const SsBoardFormula *pointed_formula(SsCanvas *self)
{
    const SsLayout *layout = self->picture.layout;
    return layout != NULL ? ss_layout_formula_at(layout, self->pointer_x, self->pointer_y) : NULL;
}

static void announce_pointing(SsCanvas *self)
{
    const SsBoardFormula *formula = pointed_formula(self);
    const char *const *topics = formula != NULL ? formula->topics : NULL;
    if (topics == self->pointed_topics)
        return;
    self->pointed_topics = topics;
    g_signal_emit(self, pointing_signal, 0, topics);
}

static void on_painted(gconstpointer output, gpointer data)
{
    SsCanvas *self = data;
    const SsPicture *picture = output;
    if (self->figure == NULL)
        return;
    ss_picture_clear(&self->picture);
    self->picture =
        (SsPicture){ss_layout_ref(picture->layout), cairo_surface_reference(picture->image),
                    g_object_ref(picture->texture), picture->scale};

    g_autofree char *description = ss_figure_describe(ss_layout_figure(picture->layout));
    gtk_accessible_update_property(GTK_ACCESSIBLE(self), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                   description, -1);
    announce_pointing(self);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void set_slow(SsCanvas *self, gboolean slow)
{
    g_clear_handle_id(&self->slow_timer, g_source_remove);
    if (self->slow == slow)
        return;
    self->slow = slow;
    g_object_notify_by_pspec(G_OBJECT(self), slow_property);
}

static gboolean on_slow(gpointer data)
{
    SsCanvas *self = data;
    set_slow(self, ss_worker_is_busy(self->builder));
    return G_SOURCE_REMOVE;
}

/* Takes the figure and the panel, which may be NULL. */
static void show_figure(SsCanvas *self, SsFigure *figure, SsPanel *panel)
{
    g_clear_pointer(&self->figure, ss_figure_unref);
    g_clear_pointer(&self->figure_panel, ss_panel_free);
    self->figure = figure;
    self->figure_panel = panel;
    paint(self);
}

static gboolean keeps_frame(SsCanvas *self)
{
    const SsPanel *own = own_panel(self);
    return own != NULL && !isnan(self->kept.x_low) && ss_same_zoom(own->zoom, self->widened);
}

static void show_frame(SsCanvas *self, SsZoom zoom)
{
    self->widened = zoom;
    if (!ss_same_zoom(zoom, own_panel(self)->zoom))
        ss_document_amend_zoom(self->document, self->index, zoom);
}

static void on_built(gconstpointer output, gpointer data)
{
    SsCanvas *self = data;
    const SsBuilt *built = output;
    if (self->results == NULL || !g_str_equal(built->panel->view, self->panel->view))
        return;
    self->is_heavy = built->took_ms > HEAD_START_MS;
    if (built->is_final)
        set_slow(self, FALSE);
    if (self->slow_timer == 0 && !self->slow && ss_worker_is_busy(self->builder))
        self->slow_timer = g_timeout_add(SLOW_AFTER_MS, on_slow, self);
    if (built->has_grown && keeps_frame(self) && ss_same_view(built->panel, self->panel)) {
        self->panel->zoom = built->panel->zoom; /* so that this figure is not built again */
        show_frame(self, built->panel->zoom);
    }
    show_figure(self, ss_figure_ref(built->figure), ss_panel_copy(built->panel));
}

static SsFigureOrder present_order(SsCanvas *self)
{
    double scale = ss_widget_scale(GTK_WIDGET(self));
    double width = self->width > 0 ? self->width : LIKELY_WIDTH;
    double height = self->height > 0 ? self->height : LIKELY_HEIGHT;
    return (SsFigureOrder){self->results, self->panel, width * scale, height * scale,
                           .cursor = self->cursor};
}

static void build(SsCanvas *self)
{
    if (self->results == NULL)
        return;
    SsFigureOrder order = present_order(self);
    g_autoptr(SsPanel) panel = ss_panel_copy(self->panel);
    order.panel = panel;
    order.zoom_may_grow =
        keeps_frame(self) && ss_document_burst(self->document) != SS_BURST_SLIDING;
    if (order.zoom_may_grow)
        panel->zoom = self->kept;
    if (self->index > 0 && self->is_heavy && ss_document_burst(self->document) == SS_BURST_SLIDING)
        order.delay_ms = HEAD_START_MS;
    ss_submit_build(self->builder, &order);
    if (self->slow_timer == 0 && !self->slow)
        self->slow_timer = g_timeout_add(SLOW_AFTER_MS, on_slow, self);
}

static void hold_axes(SsCanvas *self, const SsPanel *panel)
{
    const SsLayout *layout = self->picture.layout;
    if (ss_document_burst(self->document) != SS_BURST_SLIDING || layout == NULL ||
        ss_layout_figure(layout)->spatial || self->figure_panel == NULL ||
        !g_str_equal(self->figure_panel->view, panel->view))
        self->held = SS_NO_ZOOM;
    else if (isnan(self->held.x_low))
        self->held = zoom_of(ss_layout_ranges(layout));
}

/* An old picture must not stand under a new title. */
static void clear_picture(SsCanvas *self)
{
    ss_worker_stop(self->builder);
    g_clear_pointer(&self->results, ss_results_unref);
    g_clear_pointer(&self->figure, ss_figure_unref);
    g_clear_pointer(&self->figure_panel, ss_panel_free);
    ss_picture_clear(&self->picture);
    self->kept = SS_NO_ZOOM;
    self->scroll = 0;
    announce_pointing(self);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static gboolean follows_cursor(const SsPanel *panel)
{
    const SsView *view = ss_view_find(panel->view, NULL);
    return view != NULL && view->follows_cursor;
}

/* While a slider moves, verdicts alone are not worth a second picture. */
static gboolean needs_new_figure(SsCanvas *self, const SsResults *results)
{
    if (results == self->results)
        return FALSE;
    return self->results == NULL || ss_document_burst(self->document) != SS_BURST_SLIDING ||
           self->results->stage == SS_RESULTS_SOLVING ||
           !ss_experiment_same_results(self->results->experiment, results->experiment);
}

static void show_fault(SsCanvas *self)
{
    const SsDiagnostic *fault = ss_document_fault(self->document);
    if (fault == NULL)
        return;
    ss_worker_stop(self->builder);
    g_clear_pointer(&self->results, ss_results_unref);
    show_figure(
        self, ss_figure_new_message("%s", _("The plot appears once the model can be read.")), NULL);
}

static void update(SsCanvas *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const SsPanel *own = own_panel(self);
    int width = gtk_widget_get_width(widget), height = gtk_widget_get_height(widget);
    /* The first figure is built while the window is still being laid out. */
    gboolean is_first = self->panel == NULL && !gtk_widget_get_realized(widget);
    if (own == NULL || (!is_first && (!gtk_widget_get_mapped(widget) || width <= 0 || height <= 0)))
        return;

    if (self->figure_panel != NULL && !g_str_equal(self->figure_panel->view, own->view))
        clear_picture(self);
    const SsResults *results = ss_document_results(self->document);
    ss_set_css_class(widget, "stale", results != NULL && ss_document_fault(self->document) != NULL);
    hold_axes(self, own);

    gboolean resized = width != self->width || height != self->height;
    self->width = width;
    self->height = height;
    if (results == NULL) {
        show_fault(self);
        return;
    }

    SsPanel *panel = ss_panel_copy(own);
    gboolean holds = !isnan(self->held.x_low) && ss_same_zoom(panel->zoom, SS_NO_ZOOM);
    if (holds)
        panel->zoom = self->held;
    gboolean switched = self->panel == NULL || !ss_same_view(panel, self->panel);
    gboolean zoomed = !switched && !holds && !ss_same_zoom(panel->zoom, self->panel->zoom);
    g_clear_pointer(&self->panel, ss_panel_free);
    self->panel = panel;

    double cursor = ss_document_experiment(self->document)->cursor;
    gboolean cursor_moved = !ss_same_number(cursor, self->cursor);
    self->cursor = cursor;
    if (cursor_moved)
        gtk_widget_queue_draw(widget);

    gboolean solved = needs_new_figure(self, results);
    if (solved) {
        g_clear_pointer(&self->results, ss_results_unref);
        self->results = ss_results_ref(results);
    }
    if (resized || (zoomed && !ss_same_zoom(panel->zoom, SS_NO_ZOOM)))
        paint(self);
    if (solved || switched || zoomed || resized || (cursor_moved && follows_cursor(panel)))
        build(self);
}

static void on_changed(SsCanvas *self)
{
    gboolean was_holding = !isnan(self->held.x_low);
    update(self);
    const SsPanel *own = own_panel(self);
    if (was_holding || isnan(self->held.x_low) || own == NULL || !g_str_equal(own->view, "phase") ||
        !ss_same_zoom(own->zoom, SS_NO_ZOOM))
        return;
    self->kept = self->held;
    show_frame(self, self->held);
}

static void on_solved(SsCanvas *self)
{
    if (keeps_frame(self) && self->results != NULL &&
        self->results->model != ss_document_model(self->document)) {
        self->kept = SS_NO_ZOOM;
        show_frame(self, SS_NO_ZOOM);
    }
    update(self);
}

static void on_settled(SsCanvas *self)
{
    update(self);
    if (keeps_frame(self))
        build(self);
}

static void on_scale_changed(SsCanvas *self)
{
    self->width = 0;
    update(self);
}

static void follow_fractional_scale(GtkWidget *widget)
{
    ss_follow(gtk_native_get_surface(gtk_widget_get_native(widget)), "notify::scale",
              on_scale_changed, widget);
}

const SsLayout *ss_canvas_layout(SsCanvas *self)
{
    return self->picture.layout;
}

gboolean ss_canvas_has_figure(SsCanvas *self)
{
    return self->figure != NULL;
}

gboolean ss_canvas_is_busy(SsCanvas *self)
{
    return ss_worker_is_busy(self->builder) || ss_worker_is_busy(self->painter);
}

void ss_canvas_set_magnification(SsCanvas *self, double magnification)
{
    if (magnification == self->magnification)
        return;
    self->magnification = magnification;
    paint(self);
}

void ss_canvas_scroll(SsCanvas *self, double distance)
{
    if (self->picture.layout == NULL)
        return;
    double range = ss_layout_scroll_range(self->picture.layout);
    self->scroll = fmax(fmin(fmin(self->scroll, range) + distance, range), 0);
    paint(self);
}

void ss_canvas_zoom(SsCanvas *self, SsRanges ranges)
{
    if (own_panel(self) == NULL)
        return;
    SsExperiment *edited = ss_document_edit(self->document);
    SsPanel *panel = edited->panels->pdata[self->index];
    panel->zoom = zoom_of(ranges);
    ss_document_commit_burst(self->document, edited, SS_BURST_LOOKING, self);
}

gboolean ss_canvas_gesture(SsCanvas *self, SsGesture gesture)
{
    const SsPanel *own = own_panel(self);
    const SsView *view = own != NULL ? ss_view_find(own->view, NULL) : NULL;
    if (view == NULL || view->gesture == NULL || self->results == NULL)
        return FALSE;

    g_autoptr(SsOptions) options = ss_view_options(view, own, NULL);
    SsFigureOrder order = present_order(self);
    SsViewRequest request = {.results = order.results,
                             .options = options,
                             .zoom = order.panel->zoom,
                             .width = order.width,
                             .height = order.height,
                             .cursor = order.cursor};
    g_autoptr(SsExperiment) edited = ss_document_edit(self->document);
    if (!view->gesture(&request, &gesture, edited, edited->panels->pdata[self->index]))
        return FALSE;

    if (gesture.kind == SS_GESTURE_DRAG)
        ss_document_commit_burst(self->document, g_steal_pointer(&edited), SS_BURST_SLIDING, self);
    else if (gesture.kind == SS_GESTURE_ROTATE)
        ss_document_commit_burst(self->document, g_steal_pointer(&edited), SS_BURST_LOOKING, self);
    else
        ss_document_commit(self->document, g_steal_pointer(&edited));
    return TRUE;
}

void ss_canvas_set_pointer(SsCanvas *self, double x, double y)
{
    if (ss_same_number(x, self->pointer_x) && ss_same_number(y, self->pointer_y))
        return;
    self->pointer_x = x;
    self->pointer_y = y;
    announce_pointing(self);
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

void ss_canvas_light_curves(SsCanvas *self, const char *const *topics)
{
    self->lit_topics = topics;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

void ss_canvas_set_box(SsCanvas *self, const SsRect *box)
{
    self->box = box != NULL ? *box : (SsRect){0};
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void draw_box(cairo_t *cr, SsRect box)
{
    SsRgba color = ss_theme_color(ss_current_theme(), SS_PALETTE(0));
    cairo_rectangle(cr, round(box.x) + 0.5, round(box.y) + 0.5, round(box.width),
                    round(box.height));
    cairo_set_source_rgba(cr, color.red, color.green, color.blue, 0.15);
    cairo_fill_preserve(cr);
    cairo_set_source_rgb(cr, color.red, color.green, color.blue);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
}

static void draw_overlay(SsCanvas *self, cairo_t *cr)
{
    const SsLayout *layout = self->picture.layout;
    g_auto(SsPick) pick = {0};
    ss_layout_light_curves(layout, cr, self->lit_topics);
    ss_layout_light_formula(layout, cr, pointed_formula(self));
    if (!isnan(self->cursor))
        ss_layout_draw_cursor(layout, cr, self->cursor);
    if (self->box.width != 0)
        draw_box(cr, self->box);
    if (!isnan(self->pointer_x) && ss_layout_pick(layout, self->pointer_x, self->pointer_y, &pick))
        ss_layout_draw_pick(layout, cr, &pick);
}

/* GTK 4.8's software renderer converts a texture pixel by pixel each time that it draws it. */
static void append_picture(GtkWidget *widget, GtkSnapshot *snapshot, const SsPicture *picture,
                           const graphene_rect_t *bounds)
{
    GskRenderer *renderer = gtk_native_get_renderer(gtk_widget_get_native(widget));
    if (!G_TYPE_CHECK_INSTANCE_TYPE(renderer, gsk_cairo_renderer_get_type())) {
        gtk_snapshot_append_texture(snapshot, picture->texture, bounds);
        return;
    }
    cairo_t *cr = gtk_snapshot_append_cairo(snapshot, bounds);
    cairo_set_source_surface(cr, picture->image, bounds->origin.x, bounds->origin.y);
    cairo_paint(cr);
    cairo_destroy(cr);
}

/* Where each pixel of the picture covers one of the screen. At a fractional scale, that is up to
 * half a pixel from the widget's corner. */
static graphene_rect_t sharp_bounds(GtkWidget *widget, const SsPicture *picture)
{
    GtkNative *native = gtk_widget_get_native(widget);
    double left, top, x = 0, y = 0, scale = picture->scale;
    gtk_native_get_surface_transform(native, &left, &top);
    gtk_widget_translate_coordinates(widget, GTK_WIDGET(native), left, top, &x, &y);
    return GRAPHENE_RECT_INIT(round(x * scale) / scale - x, round(y * scale) / scale - y,
                              gdk_texture_get_width(picture->texture) / scale,
                              gdk_texture_get_height(picture->texture) / scale);
}

static void ss_canvas_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    SsCanvas *self = SS_CANVAS(widget);
    if (self->picture.texture == NULL)
        ss_worker_await(self->painter, FIRST_PICTURE_MS);
    if (self->picture.texture == NULL)
        return;
    graphene_rect_t bounds = sharp_bounds(widget, &self->picture);
    append_picture(widget, snapshot, &self->picture, &bounds);
    if (isnan(self->cursor) && isnan(self->pointer_x) && self->box.width == 0 &&
        self->lit_topics == NULL)
        return;
    cairo_t *cr = gtk_snapshot_append_cairo(snapshot, &bounds);
    draw_overlay(self, cr);
    cairo_destroy(cr);
}

static void ss_canvas_size_allocate(GtkWidget *widget, int width, int height, int baseline)
{
    SsCanvas *self = SS_CANVAS(widget);
    update(self);
    /* A first figure that is ready would otherwise be delivered only after this frame. */
    if (self->figure == NULL)
        ss_worker_await(self->builder, 0);
}

static void ss_canvas_get_property(GObject *object, guint id, GValue *value, GParamSpec *property)
{
    g_value_set_boolean(value, SS_CANVAS(object)->slow);
}

static void ss_canvas_dispose(GObject *object)
{
    SsCanvas *self = SS_CANVAS(object);
    g_clear_handle_id(&self->slow_timer, g_source_remove);
    g_clear_pointer(&self->builder, ss_worker_free);
    g_clear_pointer(&self->painter, ss_worker_free);
    g_clear_pointer(&self->results, ss_results_unref);
    g_clear_pointer(&self->panel, ss_panel_free);
    g_clear_pointer(&self->figure, ss_figure_unref);
    g_clear_pointer(&self->figure_panel, ss_panel_free);
    ss_picture_clear(&self->picture);
    G_OBJECT_CLASS(ss_canvas_parent_class)->dispose(object);
}

static void ss_canvas_class_init(SsCanvasClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    object_class->get_property = ss_canvas_get_property;
    object_class->dispose = ss_canvas_dispose;
    widget_class->snapshot = ss_canvas_snapshot;
    widget_class->size_allocate = ss_canvas_size_allocate;
    gtk_widget_class_set_css_name(widget_class, "canvas");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);

    slow_property = g_param_spec_boolean("slow", NULL, NULL, FALSE, G_PARAM_READABLE);
    g_object_class_install_property(object_class, 1, slow_property);
    pointing_signal = g_signal_new("pointing", SS_TYPE_CANVAS, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 1, G_TYPE_POINTER);
}

static void ss_canvas_init(SsCanvas *self)
{
    self->magnification = 1;
    self->cursor = self->pointer_x = self->pointer_y = NAN;
    self->held = self->kept = SS_NO_ZOOM;
    self->builder = ss_worker_new(on_built, self, ss_built_free);
    self->painter = ss_worker_new(on_painted, self, ss_picture_free);
    g_object_set(self, "hexpand", TRUE, "vexpand", TRUE, "focusable", TRUE, "overflow",
                 GTK_OVERFLOW_HIDDEN, "width-request", 160, "height-request", 100, NULL);
    g_signal_connect_after(self, "map", G_CALLBACK(update), NULL);
    g_signal_connect(self, "notify::scale-factor", G_CALLBACK(on_scale_changed), NULL);
    g_signal_connect_after(self, "realize", G_CALLBACK(follow_fractional_scale), NULL);
    ss_follow_theme(paint, self);
}

SsCanvas *ss_canvas_new(SsDocument *document, guint panel)
{
    SsCanvas *self = g_object_new(SS_TYPE_CANVAS, NULL);
    self->document = document;
    self->index = panel;
    /* The main plot keeps up with a slider, and the others follow. */
    if (panel > 0) {
        ss_worker_give_way(self->builder);
        ss_worker_give_way(self->painter);
    }
    ss_follow(document, "opened", clear_picture, self);
    ss_follow(document, "changed", on_changed, self);
    ss_follow(document, "solved", on_solved, self);
    ss_follow(document, "settled", on_settled, self);
    return self;
}
