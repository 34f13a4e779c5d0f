#include "app/tabs.h"

#define VIEWS_PER_TAB 4

static const char *const ready_made[SS_N_TABS][VIEWS_PER_TAB] = {
    [SS_TAB_LAYER] = {"layer", "interpolation", "error", "phase"},
    [SS_TAB_STABILITY] = {"stability", "spectrum", "steps", "trajectory"},
    [SS_TAB_ACCURACY] = {"error", "convergence", "work", "sweep"},
};

GPtrArray *ss_tab_panels(SsTab tab, const SsModel *model)
{
    g_autoptr(SsExperiment) experiment =
        model != NULL ? ss_experiment_new(model, NULL) : ss_experiment_new_from_text("", NULL);
    if (tab != SS_TAB_OVERVIEW) {
        g_ptr_array_set_size(experiment->panels, 0);
        for (size_t i = 0; i < VIEWS_PER_TAB; i++)
            ss_experiment_add_panel(experiment, ready_made[tab][i]);
    }
    return ss_panels_copy(experiment->panels);
}

static gboolean has_views(const SsExperiment *experiment, const char *const *views)
{
    if (experiment->panels->len != VIEWS_PER_TAB)
        return FALSE;
    for (size_t i = 0; i < VIEWS_PER_TAB; i++) {
        const SsPanel *panel = experiment->panels->pdata[i];
        if (!g_str_equal(panel->view, views[i]))
            return FALSE;
    }
    return TRUE;
}

SsTab ss_tab_recognise(const SsExperiment *experiment)
{
    for (SsTab tab = SS_TAB_LAYER; tab < SS_N_TABS; tab++)
        if (has_views(experiment, ready_made[tab]))
            return tab;
    return SS_TAB_OVERVIEW;
}

GPtrArray *ss_panels_copy(const GPtrArray *panels)
{
    GPtrArray *copy = g_ptr_array_new_full(panels->len, (GDestroyNotify)ss_panel_free);
    for (guint i = 0; i < panels->len; i++)
        g_ptr_array_add(copy, ss_panel_copy(panels->pdata[i]));
    return copy;
}

gboolean ss_same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

gboolean ss_same_zoom(SsZoom a, SsZoom b)
{
    return ss_same_number(a.x_low, b.x_low) && ss_same_number(a.x_high, b.x_high) &&
           ss_same_number(a.y_low, b.y_low) && ss_same_number(a.y_high, b.y_high);
}

static gboolean is_missing_from(gpointer key, gpointer text, gpointer options)
{
    return g_strcmp0(g_hash_table_lookup(options, key), text) != 0;
}

gboolean ss_same_view(const SsPanel *a, const SsPanel *b)
{
    return g_str_equal(a->view, b->view) &&
           g_hash_table_size(a->options) == g_hash_table_size(b->options) &&
           g_hash_table_find(a->options, is_missing_from, b->options) == NULL;
}

gboolean ss_same_layout(const SsExperiment *a, const SsExperiment *b)
{
    if (a->maximized != b->maximized || a->panels->len != b->panels->len)
        return FALSE;
    for (guint i = 0; i < a->panels->len; i++) {
        const SsPanel *first = a->panels->pdata[i], *second = b->panels->pdata[i];
        if (!ss_same_view(first, second) || !ss_same_zoom(first->zoom, second->zoom))
            return FALSE;
    }
    return TRUE;
}
