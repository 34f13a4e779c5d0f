/* The variables against one another, in a plane or in space. */
#include "language/language.h"
#include "views/drawing/columns.h"
#include "views/drawing/data.h"
#include "views/drawing/pins.h"
#include "views/drawing/runs.h"
#include "views/portrait/portrait.h"
#include "views/table.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_statistics_double.h>

#define DIAGONAL                                                                                   \
    0.7 /* the correlation of two axes from which an orbit lies along their diagonal               \
         */
#define PROBED_NODES 500
#define MARGIN 0.14
#define ROUNDING 1e-9 /* relative: a variable that changes less is constant */
#define BLOWN_UP 5.0  /* a run that much wider than the first does not set the axes */

static gboolean is_cobweb(const SsModel *model)
{
    return model->kind == SS_MODEL_MAP && model->system->equations.n == 1;
}

static gboolean is_constant(const SsResults *results, int column)
{
    const SsRun *lead = ss_results_lead(results);
    if (!lead)
        return FALSE;
    double low, high;
    g_auto(SsSignal) signal = ss_signal_of_column(results, lead->solution, (size_t)column);
    ss_signal_range(&signal, &low, &high);
    return high - low <= ROUNDING * fabs(high);
}

static gboolean has_no_rate(const SsResults *results, int column)
{
    const SsSystem *system = results->model->system;
    const int state = results->model->columns[column].state;
    double rate;
    return state != SS_NOT_FOUND && results->model->kind == SS_MODEL_FLOW &&
           ss_is_const(system->graph, system->equations.rhs[state], &rate) && rate == 0;
}

/* The column itself, or if it is constant the first state that varies and is not taken. In a run at
 * rest, that is the first that could vary. */
static int varying_column(const SsResults *results, int column, int taken)
{
    const SsModel *model = results->model;
    if (column == SS_NOT_FOUND || !is_constant(results, column))
        return column;
    for (int other = 0; other < (int)model->n_columns; other++)
        if (other != taken && model->columns[other].state != SS_NOT_FOUND &&
            !is_constant(results, other))
            return other;
    for (int other = 0; other < (int)model->n_columns && has_no_rate(results, column); other++)
        if (other != taken && model->columns[other].state != SS_NOT_FOUND &&
            !has_no_rate(results, other))
            return other;
    return column;
}

/* A fast variable runs across, so that jumps are horizontal, as in the books. */
static gboolean choose_columns(const SsViewRequest *request, int *columns, GError **error)
{
    const SsModel *model = request->results->model;
    const SsSlowFast *form = model->kind == SS_MODEL_FLOW ? model->slow_fast : NULL;
    int x = 0, y = 1;
    if (model->n_columns < 2 || model->columns[1].state == SS_NOT_FOUND) {
        x = is_cobweb(model) ? 0 : model->n_delayed > 0 ? (int)model->n_columns : SS_NOT_FOUND;
        y = 0;
    } else if (form && form->n_slow > 0 && model->states[form->fast[0]].derivative_of < 0 &&
               !model->states[form->slow[0]].hidden) {
        x = ss_column_of_state(model, form->fast[0]);
        y = ss_column_of_state(model, form->slow[0]);
    }
    x = varying_column(request->results, x, y);
    y = varying_column(request->results, y, x);
    if (!ss_column_from_option(request, "x", x, &columns[0], error) ||
        !ss_column_from_option(request, "y", y == columns[0] && x >= 0 ? x : y, &columns[1], error))
        return FALSE;
    if (columns[0] == columns[1] && !ss_options_given(request->options, "x") && x != y)
        columns[0] = y;
    return ss_column_from_option(request, "z", SS_NOT_FOUND, &columns[2], error);
}

static void widen(const SsPortrait *portrait, const SsResults *results, const SsSolution *solution,
                  int column, double *low, double *high)
{
    if (!ss_has_nodes(solution))
        return;
    double a, b;
    g_auto(SsSignal) signal = ss_signal_of_column(results, solution, (size_t)column);
    ss_signal_range_from(&signal, ss_orbit_first_node(portrait, solution), &a, &b);
    if (!(*high > *low) || b - a < BLOWN_UP * (*high - *low)) {
        *low = fmin(*low, a);
        *high = fmax(*high, b);
    }
}

static void widen_to_pins(const SsPortrait *portrait, int column, double *low, double *high)
{
    for (const SsResults *pin = portrait->request->results->pinned; pin; pin = pin->pinned) {
        const char *name = portrait->model->columns[column].name;
        const int same = pin->model ? ss_model_find_column(pin->model, name) : SS_NOT_FOUND;
        for (size_t i = 0; same != SS_NOT_FOUND && i < pin->n_runs; i++)
            widen(portrait, pin, pin->runs[i].solution, same, low, high);
    }
}

static void pad(double *low, double *high)
{
    const double size = fmax(fabs(*low), fabs(*high));
    const double margin = *high - *low > ROUNDING * size ? MARGIN * (*high - *low)
                          : size > 0                     ? size / 2
                                                         : 1;
    *low = isfinite(*low - margin) ? *low - margin : -1e300;
    *high = isfinite(*high + margin) ? *high + margin : 1e300;
}

/* The axes follow the runs and pins alone, so that they hold still while further orbits are added.
 */
static void choose_ranges(SsPortrait *portrait)
{
    const SsResults *results = portrait->request->results;
    const SsZoom zoom = portrait->request->zoom;
    double wanted[3][2] = {{zoom.x_low, zoom.x_high}, {zoom.y_low, zoom.y_high}, {NAN, NAN}};
    ss_fill_range(portrait->request->options, "z-range", &wanted[2][0], &wanted[2][1]);
    SsAxis *const axes[] = {&portrait->figure->x, &portrait->figure->y, &portrait->figure->z};
    for (size_t k = 0; k < portrait->n_axes; k++) {
        const int column = portrait->columns[k];
        double low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < results->n_runs && column != SS_NOT_FOUND; i++)
            widen(portrait, results, results->runs[i].solution, column, &low, &high);
        if (column != SS_NOT_FOUND)
            widen_to_pins(portrait, column, &low, &high);
        if (column == SS_NOT_FOUND) {
            low = fmin(portrait->problem->t0, portrait->problem->t1);
            high = fmax(portrait->problem->t0, portrait->problem->t1);
        } else {
            ss_widen_to_data(results, (size_t)column, &low, &high);
            pad(&low, &high);
        }
        ss_impose_range(wanted[k][0], wanted[k][1], &low, &high);
        portrait->low[k] = axes[k]->low = low;
        portrait->high[k] = axes[k]->high = high;
        axes[k]->label = column == SS_NOT_FOUND ? ss_name_markup(portrait->model->independent)
                                                : ss_column_markup(portrait->model, (size_t)column);
    }
}

/* `numbers` has room for three vectors of states. */
static void fill_box(SsPortrait *portrait, const SsSolution *lead, double *numbers)
{
    const size_t n = ss_solution_dimension(lead);
    double *center = numbers, *low = numbers + n, *high = numbers + 2 * n;
    double t = portrait->request->cursor;
    if (!ss_solution_at(lead, t, center))
        ss_solution_at(lead, t = ss_solution_time(lead, 0), center);
    for (size_t i = 0; i < n; i++) {
        g_auto(SsSignal) signal = ss_signal_of_state(NULL, lead, i);
        ss_signal_range(&signal, &low[i], &high[i]);
        pad(&low[i], &high[i]);
    }
    for (size_t k = 0; k < portrait->n_axes; k++) {
        const int state = ss_portrait_state(portrait, k);
        if (state != SS_NOT_FOUND) {
            low[state] = portrait->low[k];
            high[state] = portrait->high[k];
        }
    }
    portrait->box = (SsStateBox){t, center, low, high};
}

static void add_orbit(const SsPortrait *portrait, const SsSolution *solution, SsPen pen,
                      const char *label, int handle)
{
    if (!ss_has_nodes(solution))
        return;
    const SsModel *model = portrait->model;
    /* An oscillation too fast to follow is shown by its mean. */
    const SsSolution *mean = ss_solution_part(solution, "mean");
    GArray *points = ss_orbit_points(portrait, portrait->request->results, mean ? mean : solution);
    const SsPoint start = g_array_index(points, SsPoint, 0);
    if (is_cobweb(model) && ss_solution_is_discrete(solution)) {
        ss_add_cobweb(portrait, solution, pen, label);
        g_array_unref(points);
    } else if (ss_solution_is_discrete(solution)) {
        pen = (SsPen){pen.color, .dash = SS_DASH_NO_LINE, .marker = SS_MARKER_CIRCLE, .size = 0.45};
        ss_add_run_curve(portrait->figure, solution, points, pen, label)->name =
            g_strdup(label ? label : _("orbit"));
    } else {
        if (handle >= 0 && portrait->columns[0] != SS_NOT_FOUND)
            ss_add_orbit_arrows(portrait, points, pen.color);
        ss_add_run_curve(portrait->figure, solution, points, pen, label)->name =
            g_strdup(label ? label : _("orbit"));
    }
    if (handle >= 0 && portrait->n_axes == 2 && model->kind != SS_MODEL_BOUNDARY &&
        ss_orbit_first_node(portrait, solution) == 0)
        ss_figure_add_handle(portrait->figure, handle, start.x, start.y, pen.color)->name =
            g_strdup(_("start"));
}

static void add_orbits(const SsPortrait *portrait, const SsRun *lead)
{
    const SsResults *results = portrait->request->results;
    for (const SsResults *pin = results->pinned; pin; pin = pin->pinned)
        for (size_t i = 0; pin->model && i < pin->n_runs; i++)
            if (ss_has_nodes(pin->runs[i].solution))
                ss_add_pinned_curve(portrait->figure, results, pin, pin->runs[i].solution,
                                    ss_orbit_points(portrait, pin, pin->runs[i].solution));
    for (size_t i = 0; i < results->n_orbits; i++)
        add_orbit(portrait, results->orbits[i],
                  (SsPen){.color = SS_PALETTE(lead->choice->color), .width = 0.65}, NULL,
                  (int)i + 1);
    for (const SsRun *run = results->runs; run < results->runs + results->n_runs; run++) {
        g_autofree char *label = results->n_runs > 1 ? ss_solution_markup(run) : NULL;
        add_orbit(portrait, run->solution, ss_run_pen(results, run), label, run == lead ? 0 : -1);
    }
}

static void label_cobweb(const SsPortrait *portrait)
{
    SsFigure *figure = portrait->figure;
    g_autofree char *name = g_steal_pointer(&figure->x.label);
    g_autofree char *time = ss_name_markup(portrait->model->independent);
    g_free(figure->y.label);
    figure->x.label = g_strdup_printf("%s(%s)", name, time);
    figure->y.label = g_strdup_printf("%s(%s + 1)", name, time);
}

/* Says why, if a switch that the user turned on has added nothing since the item `first`. */
static void explain_if_idle(const SsPortrait *portrait, const char *key, guint first,
                            const char *reason)
{
    const SsOptions *options = portrait->request->options;
    const GPtrArray *items = portrait->figure->items;
    for (guint i = first; i < items->len; i++) {
        const SsItem *item = items->pdata[i];
        if (item->label || item->kind == SS_ITEM_FIELD)
            return;
    }
    if (portrait->model->has_delays)
        reason = _("With delays, a point does not determine the motion: there are no fields, "
                   "nullclines, manifolds or equilibria to draw.");
    if (ss_options_given(options, key) && ss_options_boolean(options, key))
        ss_figure_add_notice(portrait->figure, SS_NOTICE_NOTE, "%s", reason);
}

static void add_flow(const SsPortrait *portrait, const SsSolution *lead)
{
    const SsOptions *options = portrait->request->options;
    const GPtrArray *items = portrait->figure->items;
    guint first = items->len;
    if (ss_options_boolean(options, "field"))
        ss_add_field(portrait);
    explain_if_idle(portrait, "field", first,
                    _("A direction field needs a flow whose variables are all on the axes."));

    first = items->len;
    const gboolean has_manifold =
        ss_options_boolean(options, "manifold") && ss_add_manifold(portrait, lead);
    const char *no_manifold = portrait->model->slow_fast
                                  ? _("No critical manifold is in view on these axes.")
                                  : _("A manifold needs a model with fast and slow variables.");
    explain_if_idle(portrait, "manifold", first, no_manifold);
    explain_if_idle(portrait, "slow-manifold", first,
                    ss_options_boolean(options, "manifold")
                        ? no_manifold
                        : _("The slow manifold is drawn with the critical one."));

    first = items->len;
    if (ss_options_boolean(options, "nullclines"))
        ss_add_nullclines(portrait, !has_manifold);
    explain_if_idle(
        portrait, "nullclines", first,
        _("No nullcline is in view. They need a flow whose variables are all on the axes."));
}

/* From the usual side, an orbit along the diagonal x = y is seen edge on, as Lorenz's would be. */
static double choose_azimuth(const SsPortrait *portrait, const SsSolution *solution)
{
    const SsOptions *options = portrait->request->options;
    const double usual = ss_options_real(options, "azimuth");
    if (portrait->n_axes < 3 || ss_options_given(options, "azimuth") ||
        portrait->columns[0] == SS_NOT_FOUND || portrait->columns[1] == SS_NOT_FOUND)
        return usual;
    const size_t nodes = ss_solution_nodes(solution), count = MIN(nodes, PROBED_NODES);
    double values[2][PROBED_NODES];
    for (size_t k = 0; k < 2; k++) {
        g_auto(SsSignal) signal =
            ss_signal_of_column(portrait->request->results, solution, (size_t)portrait->columns[k]);
        for (size_t i = 0; i < count; i++)
            values[k][i] = ss_signal_node(&signal, i * nodes / count);
    }
    return gsl_stats_correlation(values[0], 1, values[1], 1, count) > DIAGONAL ? usual + 90 : usual;
}

static SsFigure *build(const SsViewRequest *request)
{
    const SsResults *results = request->results;
    const SsRun *lead = ss_results_lead(results);
    if (!lead)
        return ss_figure_without_runs(results);
    SsPortrait portrait = {.request = request,
                           .model = results->model,
                           .problem = results->problem,
                           .from = ss_options_real(request->options, "from")};
    g_autoptr(GError) error = NULL;
    if (!choose_columns(request, portrait.columns, &error))
        return ss_figure_new_message("%s", error->message);
    portrait.n_axes = portrait.columns[2] == SS_NOT_FOUND ? 2 : 3;
    SsFigure *figure = portrait.figure = ss_figure_new(NULL, NULL);
    figure->spatial = portrait.n_axes == 3;
    figure->azimuth = choose_azimuth(&portrait, lead->solution);
    figure->elevation = ss_options_real(request->options, "elevation");
    choose_ranges(&portrait);
    g_autofree double *numbers = g_new(double, 3 * ss_solution_dimension(lead->solution));
    fill_box(&portrait, lead->solution, numbers);

    if (is_cobweb(results->model) && portrait.columns[0] == 0 && portrait.columns[1] == 0) {
        label_cobweb(&portrait);
        ss_add_map_graph(&portrait);
    }
    const SsDiagram *dissection =
        ss_options_boolean(request->options, "cycles") ? ss_portrait_dissection(&portrait) : NULL;
    /* Spikes would hide the manifold, so it goes over them. */
    if (!dissection)
        add_flow(&portrait, lead->solution);
    ss_add_plane_curves(&portrait);
    add_orbits(&portrait, lead);
    if (dissection) {
        add_flow(&portrait, lead->solution);
        ss_add_dissection(&portrait, dissection);
    }
    if (ss_options_boolean(request->options, "backward"))
        ss_add_backward_orbits(&portrait, SS_PALETTE(lead->choice->color));
    if (!is_cobweb(results->model))
        ss_add_data_in_space(figure, results, portrait.columns, portrait.n_axes);
    const guint first = figure->items->len;
    if (results->model->kind != SS_MODEL_BOUNDARY &&
        ss_options_boolean(request->options, "equilibria"))
        ss_add_equilibria(&portrait);
    explain_if_idle(&portrait, "equilibria", first, _("No equilibrium was found in view."));
    return figure;
}

static void set_angle(SsPanel *panel, const char *key, double degrees)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    ss_panel_set(panel, key, g_ascii_formatd(text, sizeof text, "%.1f", degrees));
}

static gboolean gesture(const SsViewRequest *request, const SsGesture *gesture,
                        SsExperiment *experiment, SsPanel *panel)
{
    const SsModel *model = request->results->model;
    int columns[3];
    if (gesture->kind == SS_GESTURE_ROTATE) {
        set_angle(panel, "azimuth", gesture->x);
        set_angle(panel, "elevation", gesture->y);
        return TRUE;
    }
    if (model->kind == SS_MODEL_BOUNDARY || !choose_columns(request, columns, NULL) ||
        columns[2] != SS_NOT_FOUND || gesture->handle > (int)experiment->orbits->len)
        return FALSE;
    if (gesture->kind == SS_GESTURE_REMOVE) {
        if (gesture->handle > 0)
            g_ptr_array_remove_index(experiment->orbits, (guint)gesture->handle - 1);
        return gesture->handle > 0;
    }
    for (size_t k = 0; k < 2; k++)
        if (columns[k] != SS_NOT_FOUND && model->columns[columns[k]].state == SS_NOT_FOUND)
            return FALSE;
    if (gesture->kind == SS_GESTURE_CLICK)
        g_ptr_array_add(experiment->orbits, ss_values_new());
    const guint orbit =
        gesture->kind == SS_GESTURE_CLICK ? experiment->orbits->len : (guint)gesture->handle;
    GArray *values = orbit > 0 ? experiment->orbits->pdata[orbit - 1] : experiment->values;
    for (size_t k = 2; k-- > 0;)
        if (columns[k] != SS_NOT_FOUND)
            ss_values_set(values, model->columns[columns[k]].name, k ? gesture->y : gesture->x);
    return TRUE;
}

static const SsOptionSpec options[] = {
    {"x", SS_OPTION_COLUMN, N_("Across"), .help = N_("The variable on the horizontal axis.")},
    {"y", SS_OPTION_COLUMN, N_("Up"), .help = N_("The variable on the second axis.")},
    {"z", SS_OPTION_COLUMN, N_("Third axis"),
     .help = N_("A third variable gives a picture in space, which dragging turns.")},
    {"from", SS_OPTION_REAL, N_("From time"),
     .help = N_("Leaves out the transient before this time.")},
    {"field", SS_OPTION_BOOLEAN, N_("Direction field"), N_("For a model of one or two variables."),
     .fallback = "yes"},
    {"nullclines", SS_OPTION_BOOLEAN, N_("Nullclines"), N_("For a model of one or two variables."),
     .fallback = "yes"},
    {"manifold", SS_OPTION_BOOLEAN, N_("Critical manifold"),
     N_("The roots of the fast equations at ε = 0, with their folds."), .fallback = "yes"},
    {"slow-manifold", SS_OPTION_BOOLEAN, N_("Slow manifold"),
     N_("The attracting roots, corrected to first order in ε."), .fallback = "yes"},
    {"equilibria", SS_OPTION_BOOLEAN, N_("Equilibria"), N_("Marked by their stability."),
     .fallback = "yes"},
    {"separatrices", SS_OPTION_BOOLEAN, N_("Separatrices"),
     N_("The orbits that enter and leave saddles, in the plane."), .fallback = "yes"},
    {"cycles", SS_OPTION_BOOLEAN, N_("Cycles"),
     N_("Limit cycles in the plane; against a slow variable, those of the fast ones."),
     .fallback = "yes"},
    {"backward", SS_OPTION_BOOLEAN, N_("Backwards in time"),
     N_("Also shows where each orbit comes from."), .fallback = "no"},
    {"azimuth", SS_OPTION_REAL, N_("Azimuth"), N_("Of a picture in space, in degrees."),
     .fallback = "-55"},
    {"elevation", SS_OPTION_REAL, N_("Elevation"), N_("Of a picture in space, in degrees."), "25",
     -90, 90, NULL},
    SS_RANGE_OPTIONS,
    {"z-range", SS_OPTION_RANGE, N_("Third range"), .help = SS_RANGE_HELP},
    {0},
};

const SsView ss_view_phase = {
    .id = "phase",
    .name = N_("Phase portrait"),
    .summary = N_("The variables against one another; click to start an orbit"),
    .options = options,
    .follows_cursor = TRUE,
    .shows_solutions = TRUE,
    .build = build,
    .gesture = gesture,
};
