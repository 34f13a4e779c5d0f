#include "views/view.h"

#include <glib/gi18n-lib.h>

SsOptions *ss_view_options(const SsView *view, const SsPanel *panel, GError **error)
{
    SsOptions *options = ss_options_new(view->options);
    g_autoptr(GList) keys =
        g_list_sort(g_hash_table_get_keys(panel->options), (GCompareFunc)g_strcmp0);
    for (const GList *key = keys; key; key = key->next)
        if (!ss_options_set(options, key->data, g_hash_table_lookup(panel->options, key->data),
                            error))
            error = NULL;
    return options;
}

static void add_notice(SsFigure *figure, SsNoticeKind kind, const SsResults *results,
                       const SsRun *run, const char *text)
{
    if (results->n_runs > 1)
        ss_figure_add_notice(figure, kind, _("%s: %s"), run->label, text);
    else
        ss_figure_add_notice(figure, kind, "%s", text);
}

static void add_failures(SsFigure *figure, const SsResults *results, gboolean with_doubts)
{
    for (size_t i = 0; i < results->n_runs; i++) {
        const SsRun *run = &results->runs[i];
        if (run->objection)
            add_notice(figure, SS_NOTICE_FAILURE, results, run, run->objection);
        else if (run->solution && ss_solution_message(run->solution))
            add_notice(figure, SS_NOTICE_FAILURE, results, run, ss_solution_message(run->solution));
        else if (with_doubts && run->verdict && run->verdict->doubt)
            add_notice(figure, SS_NOTICE_WARNING, results, run, run->verdict->doubt);
    }
}

SsFigure *ss_view_build(const SsView *view, const SsViewRequest *request)
{
    g_autoptr(SsFigure) figure = view->build(request);
    if (!figure || g_cancellable_is_cancelled(request->cancellable))
        return NULL;
    const SsZoom zoom = request->zoom;
    figure->zoom = (SsRanges){zoom.x_low, zoom.x_high, zoom.y_low, zoom.y_high};
    add_failures(figure, request->results, view->shows_solutions);
    return g_steal_pointer(&figure);
}
