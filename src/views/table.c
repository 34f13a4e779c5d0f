#include "views/table.h"

#include <glib/gi18n-lib.h>

static const SsView *const views[] = {
    &ss_view_trajectory,
    &ss_view_phase,
    &ss_view_layer,
    &ss_view_steps,
    &ss_view_error,
    &ss_view_interpolation,
    &ss_view_convergence,
    &ss_view_spectrum,
    &ss_view_stability,
    &ss_view_profile,
    &ss_view_work,
    &ss_view_sweep,
    NULL,
};

const SsView *const *ss_views(void)
{
    static const SsView *present[G_N_ELEMENTS(views)];
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        for (size_t i = 0, count = 0; i < G_N_ELEMENTS(views); i++)
            if (views[i])
                present[count++] = views[i];
        g_once_init_leave(&ready, 1);
    }
    return present;
}

const SsView *ss_view_find(const char *id, GError **error)
{
    const char *ids[G_N_ELEMENTS(views)] = {NULL};
    size_t count = 0;
    for (const SsView *const *view = ss_views(); *view; view++) {
        if (g_ascii_strcasecmp((*view)->id, id) == 0)
            return *view;
        ids[count++] = (*view)->id;
    }
    ss_set_unknown_error(error, id, ids, count, _("There is no view “%s”."), id);
    return NULL;
}
