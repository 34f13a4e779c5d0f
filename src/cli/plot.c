/* stiffscope-cli plot: views of an experiment as a picture. */
#include "cli/report.h"
#include "cli/setup.h"
#include "experiment/save.h"
#include "views/page.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* The experiment's own panel of that view, with its options and zoom, or else a new one. */
static SsPanel *panel_for(const SsExperiment *experiment, const SsPanel *asked)
{
    for (guint i = 0; g_hash_table_size(asked->options) == 0 && i < experiment->panels->len; i++) {
        const SsPanel *own = g_ptr_array_index(experiment->panels, i);
        if (strcmp(own->view, asked->view) == 0)
            return ss_panel_copy(own);
    }
    return ss_panel_copy(asked);
}

static void show_panels(SsExperiment *experiment, const GPtrArray *asked)
{
    const guint own = experiment->panels->len;
    for (guint i = 0; i < asked->len; i++)
        g_ptr_array_add(experiment->panels, panel_for(experiment, g_ptr_array_index(asked, i)));
    if (asked->len > 0) {
        g_ptr_array_remove_range(experiment->panels, 0, own);
        experiment->maximized = -1;
    }
    if (experiment->panels->len == 0)
        ss_experiment_add_panel(experiment, "trajectory");
}

static SsPage describe_page(const SsArguments *arguments, size_t n_figures)
{
    SsPage page = ss_page_default(NULL, n_figures);
    if (!isnan(arguments->resolution))
        page.resolution = arguments->resolution;
    if (!isnan(arguments->width)) {
        const double unit = arguments->size_in_pixels ? SS_POINTS_PER_INCH / page.resolution : 1;
        page.width = arguments->width * unit;
        page.height = arguments->height * unit;
    }
    page.style =
        ss_style_sized(arguments->theme,
                       isnan(arguments->font_size) ? page.style.font_size : arguments->font_size);
    page.title = arguments->title;
    page.x_label = arguments->x_label;
    page.y_label = arguments->y_label;
    return page;
}

static gboolean export(SsPage *page, SsFormat format, const SsResults *results,
                       const GPtrArray *panels, const SsArguments *arguments, GError **error)
{
    g_autofree char *caption = arguments->caption ? ss_page_caption(results) : NULL;
    page->caption_markup = caption;
    g_autoptr(GPtrArray) figures = ss_page_fill(page, results, panels, NULL, error);
    for (guint i = 0; figures && i < figures->len; i++)
        if (page->figures[i]->message)
            ss_report("note", "%s: %s", ((const SsPanel *)g_ptr_array_index(panels, i))->view,
                      page->figures[i]->message);
    g_autoptr(GBytes) bytes = figures ? ss_page_to_bytes(page, format, NULL, error) : NULL;
    return bytes && ss_save_bytes(arguments->output, bytes, error);
}

SsExit ss_command_plot(const SsArguments *arguments)
{
    if (!arguments->output) {
        ss_report("error", "%s", _("Name the picture's file: -o FILE.png, FILE.svg or FILE.pdf."));
        return SS_EXIT_FAULTY_INPUT;
    }
    g_autoptr(GError) error = NULL;
    SsFormat format = SS_FORMAT_PNG;
    if (!ss_format_from_path(arguments->output, &format, &error))
        return ss_report_error(error);
    const SsExperiment *given = arguments->given;
    g_auto(SsSetup) setup = {0};
    if (!ss_setup_load(&setup, arguments, given->panels->len == 0 && given->choices->len == 0))
        return SS_EXIT_FAULTY_INPUT;

    show_panels(setup.experiment, given->panels);
    g_autoptr(GPtrArray) panels = ss_page_panels(setup.experiment);
    SsPage page = describe_page(arguments, panels->len);
    page.cursor = setup.experiment->cursor;
    if (!ss_page_check(&page, format, &error))
        return ss_report_error(error);

    g_autoptr(SsResults) results = ss_results_compute(
        setup.experiment, &(SsComputation){.model = setup.model, .verify = arguments->verify});
    SsExit status = SS_EXIT_SOLVED;
    for (size_t i = 0; i < results->n_runs; i++) {
        const SsExit run_status = ss_report_run(results->problem, &results->runs[i]);
        status = MAX(status, run_status);
    }
    if (status != SS_EXIT_FAULTY_INPUT &&
        !export(&page, format, results, panels, arguments, &error))
        return ss_report_error(error);
    return status;
}
