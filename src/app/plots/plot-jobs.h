/* The two steps from results to pixels, each a job for a worker. */
#pragma once

#include "experiment/worker.h"
#include "plot/export.h"
#include "views/view.h"

#include <gdk/gdk.h>

/* What a figure is built from. */
typedef struct {
    const SsResults *results;
    const SsPanel *panel;
    double width, height; /* in device pixels */
    double cursor;
    gboolean zoom_may_grow; /* to hold what the view would show unzoomed */
    guint delay_ms;         /* before a worker begins */
} SsFigureOrder;

/* On the calling thread. NULL only if cancelled. */
SsFigure *ss_figure_order_build(const SsFigureOrder *order, GCancellable *cancellable);

typedef struct {
    SsFigure *figure;
    SsPanel *panel;     /* that it shows, with the zoom as it has grown */
    gboolean is_final;  /* or else one on the way to it */
    gboolean has_grown; /* it was ordered with `zoom_may_grow` */
    gint64 took_ms;
} SsBuilt;

void ss_built_free(gpointer built);

/* The worker delivers SsBuilt. The order is copied. */
void ss_submit_build(SsWorker *worker, const SsFigureOrder *order);

typedef struct {
    const SsFigure *figure;
    SsStyle style;
    SsViewport viewport;
    int width, height;
    double scale;        /* device pixels for each of those */
    gboolean is_warm_up; /* delivers nothing, but leaves the worker's fonts loaded */
} SsPictureOrder;

typedef struct {
    SsLayout *layout;
    cairo_surface_t *image;
    GdkTexture *texture; /* of the same pixels */
    double scale;
} SsPicture;

void ss_picture_clear(SsPicture *picture);
void ss_picture_free(gpointer picture);

/* The worker delivers SsPicture. The order is copied. */
void ss_submit_paint(SsWorker *worker, const SsPictureOrder *order);

/* At the page's resolution. */
GdkTexture *ss_texture_for_page(const SsPage *page, GError **error);

/* Shares the pixels of an ARGB32 image surface, which must not change afterwards. */
GdkTexture *ss_texture_for_surface(cairo_surface_t *surface);
