#include "views/drawing/pins.h"

#include "experiment/studies.h"
#include "language/language.h"
#include "views/drawing/columns.h"
#include "views/drawing/runs.h"

#include <glib/gi18n-lib.h>

#define MOST_DIFFERENCES 3 /* more would crowd the legend */

static void add_value(GPtrArray *parts, const char *markup, double value)
{
    g_autofree char *number = ss_number_markup(value, 5);
    g_ptr_array_add(parts, g_strdup_printf("%s = %s", markup, number));
}

/* Adds the values that differ among those that `setter` has set. */
static void add_values(GPtrArray *parts, const SsResults *results, const SsResults *pin,
                       const SsExperiment *setter)
{
    for (guint i = 0; i < setter->values->len; i++) {
        const char *name = g_array_index(setter->values, SsValue, i).name;
        if (setter != pin->experiment && !isnan(ss_values_get(pin->experiment->values, name)))
            continue;
        const double value = ss_problem_value_of(pin->problem, name);
        if (isnan(value) || value == ss_problem_value_of(results->problem, name))
            continue;
        g_autofree char *markup = ss_name_markup(name);
        g_autofree char *start = g_strconcat(markup, "<sub>0</sub>", NULL);
        add_value(parts, ss_model_find_parameter(pin->model, name) == SS_NOT_FOUND ? start : markup,
                  value);
    }
}

char *ss_pin_markup(const SsResults *results, const SsResults *pin)
{
    if (!pin->model)
        return g_strdup(_("pinned"));
    g_autoptr(GPtrArray) parts = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    if (!g_str_equal(results->experiment->text, pin->experiment->text))
        g_ptr_array_add(parts, g_strdup(_("earlier equations")));
    add_values(parts, results, pin, pin->experiment);
    add_values(parts, results, pin, results->experiment);
    if (pin->n_runs > 0 && results->n_runs > 0 &&
        !g_str_equal(pin->runs[0].label, results->runs[0].label))
        g_ptr_array_add(parts, ss_run_markup(&pin->runs[0]));
    if (pin->problem->step > 0 && pin->problem->step != results->problem->step)
        add_value(parts, "<i>h</i>", pin->problem->step);
    if (pin->problem->rtol != results->problem->rtol)
        add_value(parts, "rtol", pin->problem->rtol);
    if (parts->len > MOST_DIFFERENCES) {
        g_ptr_array_set_size(parts, MOST_DIFFERENCES);
        g_ptr_array_add(parts, g_strdup("…"));
    }
    return parts->len > 0 ? g_strjoinv(", ", (char **)parts->pdata) : g_strdup(_("pinned"));
}

/* Tints are taken from the end of the palette, by age, so that a new pin changes none. */
SsItem *ss_add_pinned_curve(SsFigure *figure, const SsResults *results, const SsResults *pin,
                            const SsSolution *solution, GArray *points)
{
    guint older = 0;
    for (const SsResults *other = pin->pinned; other; other = other->pinned)
        older++;
    SsPen pen = {.color = SS_PALETTE(SS_PALETTE_SIZE - 1 - older), .width = 0.6};
    if (ss_solution_is_discrete(solution)) {
        pen.dash = SS_DASH_NO_LINE;
        pen.marker = SS_MARKER_CIRCLE;
        pen.size = 0.5;
    }
    g_autofree char *label = ss_pin_markup(results, pin);
    return ss_figure_add_curve(figure, points, pen, label);
}

void ss_add_pinned(SsFigure *figure, const SsResults *results, size_t column,
                   const SsTimeWindow *window)
{
    for (const SsResults *pin = results->pinned; pin; pin = pin->pinned) {
        const char *column_name = results->model->columns[column].name;
        const int same = pin->model ? ss_model_find_column(pin->model, column_name) : SS_NOT_FOUND;
        for (size_t i = 0; same != SS_NOT_FOUND && i < pin->n_runs; i++) {
            const SsSolution *solution = pin->runs[i].solution;
            if (!ss_has_nodes(solution))
                continue;
            g_autofree char *name = ss_column_markup(results->model, column);
            SsItem *item =
                ss_add_pinned_curve(figure, results, pin, solution,
                                    ss_sample_column(pin, solution, (size_t)same, window));
            item->name = g_strdup_printf("%s, %s", name, item->label);
        }
    }
}
