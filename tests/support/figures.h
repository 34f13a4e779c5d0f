/* Figures that between them hold every kind of item, and pictures of figures. */
#pragma once

#include "plot/render.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(cairo_surface_t, cairo_surface_destroy)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(cairo_t, cairo_destroy)

/* SsFigure */
GPtrArray *sample_figures(void);

/* The caller destroys the surface. */
cairo_surface_t *draw_layout(const SsLayout *layout, int width, int height);

/* Whether a pixel within `reach` of (x, y) has about this colour. */
gboolean has_color_near(cairo_surface_t *image, double x, double y, int reach, SsRgba color);

/* The first item of a kind, or NULL; with this label, unless that is NULL. */
const SsItem *find_item(const SsFigure *figure, SsItemKind kind, const char *label);
guint count_items(const SsFigure *figure, SsItemKind kind);
