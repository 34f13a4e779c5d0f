#include "app/export.h"

#include "app/file-chooser.h"
#include "app/widgets.h"
#include "experiment/csv.h"
#include "views/page.h"

#include <glib/gi18n-lib.h>

typedef struct {
    GWeakRef window;
    GApplication *application; /* held, so that closing the window cuts no file short */
    SsExperiment *experiment;
    SsResults *results;
    char *path;
} Export;

static void export_free(Export *export)
{
    g_weak_ref_clear(&export->window);
    g_application_release(export->application);
    ss_experiment_free(export->experiment);
    ss_results_unref(export->results);
    g_free(export->path);
    g_free(export);
}

static gboolean write_numbers(const Export *export, GCancellable *cancellable, GError **error)
{
    const SsRun *lead = ss_results_lead(export->results);
    if (lead == NULL)
        return ss_bad_input(error, _("No method has a solution to export."));
    return ss_csv_save(export->path, export->results->problem, lead->solution, cancellable, error);
}

static gboolean write_figure(const Export *export, GCancellable *cancellable, GError **error)
{
    g_autoptr(GPtrArray) panels = ss_page_panels(export->experiment);
    SsPage page = ss_page_default(NULL, panels->len);
    page.cursor = export->experiment->cursor;
    g_autoptr(GPtrArray) figures = ss_page_fill(&page, export->results, panels, cancellable, error);
    return figures != NULL && ss_page_export(&page, export->path, cancellable, error);
}

static void write_file(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    const Export *export = data;
    g_autofree char *lower = g_ascii_strdown(export->path, -1);
    GError *error = NULL;
    if (g_str_has_suffix(lower, ".csv") ? write_numbers(export, cancellable, &error)
                                        : write_figure(export, cancellable, &error))
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void on_written(GObject *source, GAsyncResult *result, gpointer data)
{
    Export *export = data;
    g_autoptr(SsWindow) window = g_weak_ref_get(&export->window);
    g_autofree char *name = g_filename_display_basename(export->path);
    g_autoptr(GError) error = NULL;
    gboolean written = g_task_propagate_boolean(G_TASK(result), &error);
    if (window != NULL && written)
        ss_window_tell(window, _("Exported “%s”."), name);
    else if (window != NULL && !g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        ss_window_complain(window, error);
    export_free(export);
}

static gboolean has_results(SsWindow *window)
{
    if (ss_document_results(ss_window_document(window)) != NULL)
        return TRUE;
    ss_window_tell(window, _("There is nothing to export until the model can be read."));
    return FALSE;
}

void ss_export_to(SsWindow *window, const char *path)
{
    if (!has_results(window))
        return;
    SsDocument *document = ss_window_document(window);
    Export *export = g_new(Export, 1);
    *export = (Export){
        .application = G_APPLICATION(gtk_window_get_application(GTK_WINDOW(window))),
        .experiment = ss_document_edit(document),
        .results = ss_results_ref(ss_document_results(document)),
        .path = g_strdup(path),
    };
    g_weak_ref_init(&export->window, window);
    g_application_hold(export->application);

    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    AdwToast *toast = ss_window_tell(window, _("Exporting…"));
    adw_toast_set_timeout(toast, 0);
    adw_toast_set_button_label(toast, _("_Cancel"));
    ss_follow(toast, "button-clicked", g_cancellable_cancel, cancellable);

    g_autoptr(GTask) task = g_task_new(NULL, cancellable, on_written, export);
    g_task_set_task_data(task, export, NULL);
    g_task_run_in_thread(task, write_file);
}

void ss_export_choose(SsWindow *window, const char *format)
{
    g_autofree char *ending = g_strconcat(".", format, NULL);
    const char *endings[] = {ending, ".pdf", ".svg", ".png", ".csv", NULL};
    if (has_results(window))
        ss_choose_file_to_write(window, _("Export"), endings, ss_export_to);
}
