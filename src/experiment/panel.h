/* A view on the page, with its options and its zoom. */
#pragma once

#include <glib.h>
#include <math.h>

/* The ranges on show, in data units; nan for those that fit the data. */
typedef struct {
    double x_low, x_high, y_low, y_high;
} SsZoom;

#define SS_NO_ZOOM ((SsZoom){NAN, NAN, NAN, NAN})

typedef struct {
    char *view;
    GHashTable *options; /* key to text */
    SsZoom zoom;
} SsPanel;

SsPanel *ss_panel_new(const char *view);
SsPanel *ss_panel_copy(const SsPanel *panel);
void ss_panel_free(SsPanel *panel);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsPanel, ss_panel_free)
void ss_panel_set(SsPanel *panel, const char *key, const char *text); /* NULL unsets */
gboolean ss_panel_set_pair(SsPanel *panel, const char *key_equals_text, GError **error);

/* Arrays of SsPanel that own their panels. */
GPtrArray *ss_panels_new(void);
GPtrArray *ss_panels_copy(const GPtrArray *panels);

/* In all of these, nan equals nan. */
gboolean ss_same_number(double a, double b);
gboolean ss_same_zoom(SsZoom a, SsZoom b);
gboolean ss_same_view(const SsPanel *a, const SsPanel *b); /* with its options; zoom apart */
gboolean ss_same_panels(const GPtrArray *a, const GPtrArray *b);
