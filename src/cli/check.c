/* stiffscope-cli check: what was understood of a model, and which methods apply. */
#include "analysis/reduction.h"
#include "analysis/time-scales.h"
#include "cli/report.h"
#include "cli/setup.h"
#include "methods/table.h"
#include "model/noise.h"
#include "views/table.h"

#include <glib/gi18n-lib.h>
#include <math.h>
#include <stdio.h>

#define MAX_LISTED 40

static void print_list(const char *key, GPtrArray *items)
{
    if (items->len == 0)
        return;
    printf("%s: ", key);
    for (guint i = 0; i < MIN(items->len, MAX_LISTED); i++)
        printf("%s%s", i > 0 ? ", " : "", (const char *)g_ptr_array_index(items, i));
    if (items->len > MAX_LISTED)
        printf(_(", … (%u in all)"), items->len);
    putchar('\n');
    g_ptr_array_set_size(items, 0);
}

static void print_variables(const SsProblem *problem)
{
    const SsModel *model = problem->model;
    const SsEquations *equations = &model->system->equations;
    g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);

    for (size_t i = 0; i < equations->n; i++)
        if (!model->states[i].hidden)
            g_ptr_array_add(items, model->kind == SS_MODEL_BOUNDARY
                                       ? g_strdup(model->states[i].name)
                                       : g_strdup_printf("%s = %g", model->states[i].name,
                                                         problem->initial[i]));
    print_list("variables", items);

    static const char *const speeds[] = {
        [SS_SPEED_SLOW] = "slow", [SS_SPEED_FAST] = "fast", [SS_SPEED_ALGEBRAIC] = "algebraic"};
    for (SsSpeed speed = model->slow_fast ? SS_SPEED_SLOW : SS_SPEED_ALGEBRAIC;
         speed <= SS_SPEED_ALGEBRAIC; speed++) {
        for (size_t i = 0; i < equations->n; i++)
            if (!model->states[i].hidden && model->states[i].speed == speed)
                g_ptr_array_add(items, g_strdup(model->states[i].name));
        print_list(speeds[speed], items);
    }
    for (size_t i = 0; i < model->n_columns; i++)
        if (model->columns[i].state == SS_NOT_FOUND)
            g_ptr_array_add(items, g_strdup(model->columns[i].name));
    print_list("aux", items);

    for (size_t i = 0; i < equations->n_parameters; i++)
        if ((int)i != model->seed)
            g_ptr_array_add(items, g_strdup_printf("%s = %g", model->parameters[i].name,
                                                   problem->parameters[i]));
    print_list("parameters", items);
    if (model->small != SS_NOT_FOUND)
        printf("small: %s\n", model->parameters[model->small].name);
    for (size_t i = 0; i < model->n_presets; i++)
        g_ptr_array_add(items, g_strdup(model->presets[i].name));
    print_list("presets", items);
}

static void print_structure(const SsProblem *problem)
{
    static const char *const kinds[] = {[SS_MODEL_FLOW] = N_("initial value problem"),
                                        [SS_MODEL_MAP] = N_("map"),
                                        [SS_MODEL_BOUNDARY] = N_("boundary value problem")};
    const SsModel *model = problem->model;
    if (model->title)
        printf("title: %s\n", model->title);
    printf("kind: %s\n", model->has_delays ? _("delay equation") : _(kinds[model->kind]));
    printf("span: %s = %g … %g\n", model->independent,
           model->unbounded[0] ? -INFINITY : problem->t0,
           model->unbounded[1] ? INFINITY : problem->t1);
    const guint lines = g_strv_length((char **)model->plain_display);
    for (size_t i = 0; i < MIN(lines, MAX_LISTED); i++)
        printf("equation: %s\n", model->plain_display[i]);
    if (lines > MAX_LISTED)
        printf("equations_not_listed: %u\n", lines - MAX_LISTED);
    print_variables(problem);
    if (model->noise)
        printf("noise: %s\n", model->noise->n_held == 0    ? _("white")
                              : model->noise->n_white == 0 ? _("held for each dt")
                                                           : _("white, and held for each dt"));
    if (model->system->equations.n_events > 0)
        printf("events: %zu\n", model->system->equations.n_events);
}

/* For fast variables that were named, since no small parameter vouches for them. */
static void print_reduction(const SsProblem *problem)
{
    g_autoptr(SsSolution) run = ss_survey_run(problem);
    g_autoptr(SsReduction) reduction = run ? ss_find_reduction(problem, run) : NULL;
    if (!reduction)
        return;
    printf("reduction: ");
    printf(_("holds for %.0f%% of the run"), 100 * reduction->share);
    putchar('\n');
    g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
    for (guint k = 0; k < reduction->stretches->len; k++) {
        const SsInterval stretch = g_array_index(reduction->stretches, SsInterval, k);
        g_ptr_array_add(items, g_strdup_printf("%.4g … %.4g", stretch.low, stretch.high));
    }
    print_list("holds", items);
}

static void print_time_scales(const SsProblem *problem)
{
    g_autoptr(SsGap) gap = ss_find_gap(problem, NULL);
    if (gap)
        printf("gap: %.3g\nsuggested: --fast %s\n", gap->ratio, gap->fast);
    else if (problem->model->as_typed)
        print_reduction(problem);
}

static void print_methods(const SsProblem *problem)
{
    g_autoptr(GString) objections = g_string_new(NULL);
    printf("methods:");
    for (const SsMethod *const *method = ss_methods(); *method; method++) {
        g_autoptr(GError) error = NULL;
        if (ss_method_applies(*method, problem, NULL, &error))
            printf(" %s", (*method)->id);
        else
            g_string_append_printf(objections, "not %s: %s\n", (*method)->id, error->message);
    }
    printf("\n%s", objections->str);
}

/* `error` comes with the reason, if the opening's identifier is unknown. */
static void note_opening(const char *kind, const SsOpening *opening, const SsOptionSpec *specs,
                         GError **error)
{
    g_autoptr(SsOptions) options = ss_options_new(specs);
    const gboolean is_method = g_str_equal(kind, "method");
    for (const char *const *pair = opening->options; *pair && !*error; pair++)
        if (is_method)
            ss_choice_set_pair(&(SsChoice){.options = options}, *pair, error);
        else
            ss_options_set_pair(options, *pair, error);
    if (*error)
        ss_report("note", "#: %s %s: %s", kind, opening->id, (*error)->message);
    g_clear_error(error);
}

static void note_openings(const SsModel *model)
{
    GError *error = NULL;
    for (size_t i = 0; i < model->n_methods; i++) {
        const SsMethod *method = ss_method_find(model->methods[i].id, &error);
        note_opening("method", &model->methods[i], method ? method->options : NULL, &error);
    }
    for (size_t i = 0; i < model->n_views; i++) {
        const SsView *view = ss_view_find(model->views[i].id, &error);
        note_opening("view", &model->views[i], view ? view->options : NULL, &error);
    }
}

SsExit ss_command_check(const SsArguments *arguments)
{
    g_auto(SsSetup) setup = {0};
    if (!ss_setup_load(&setup, arguments, FALSE))
        return SS_EXIT_FAULTY_INPUT;
    print_structure(setup.problem);
    print_time_scales(setup.problem);
    print_methods(setup.problem);
    note_openings(setup.model);
    return SS_EXIT_SOLVED;
}
