/* The tabs of the window, each a set of panels, and how to compare panels. */
#pragma once

#include "experiment/experiment.h"

#define SS_MAX_PANES 9

typedef enum {
    SS_TAB_OVERVIEW, /* the model's own panels */
    SS_TAB_LAYER,
    SS_TAB_STABILITY,
    SS_TAB_ACCURACY,
    SS_N_TABS,
} SsTab;

/* The panels that a tab begins with. `model` may be NULL. */
GPtrArray *ss_tab_panels(SsTab tab, const SsModel *model);

/* The ready-made tab that has just the experiment's views, or else the overview. */
SsTab ss_tab_recognise(const SsExperiment *experiment);

GPtrArray *ss_panels_copy(const GPtrArray *panels);

/* In all of these, nan equals nan. */
gboolean ss_same_number(double a, double b);
gboolean ss_same_zoom(SsZoom a, SsZoom b);
gboolean ss_same_view(const SsPanel *a, const SsPanel *b); /* with its options; zoom apart */
gboolean ss_same_layout(const SsExperiment *a, const SsExperiment *b);
