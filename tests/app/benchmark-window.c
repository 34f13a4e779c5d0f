/* Times the real window at 1280×800 with software rendering, beside a bare Cairo stroke.
 * Arguments choose among: slider, heavy, pan, start, idle, memory. */
#include "language/language.h"
#include "language/source.h"
#include "robot.h"

#include <gsl/gsl_statistics_double.h>
#include <malloc.h>

#define REPEATS 31
#define CHANGES 15
#define STROKES 201
#define STARTS 31
#define MAX_VARIABLES 10
#define MEMORY_CHANGES 10000

static double stroke_ms;

static double now_ms(void)
{
    return g_get_monotonic_time() / 1e3;
}

static double cpu_ms(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static double median(double *values, size_t count)
{
    return gsl_stats_median(values, 1, count);
}

static double time_stroke(void)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, 1280, 800);
    cairo_t *cr = cairo_create(surface);
    double times[STROKES];
    for (int i = 0; i < STROKES; i++) {
        double began = now_ms();
        for (int x = 0; x < 1200; x++)
            cairo_line_to(cr, 40 + x, 400 + 350 * sin(x / 30.0));
        cairo_stroke(cr);
        times[i] = now_ms() - began;
    }
    cairo_destroy(cr);
    cairo_surface_destroy(surface);
    return median(times, STROKES);
}

static void report(const char *what, double milliseconds)
{
    g_print("%-44s %8.1f ms %7.1f strokes\n", what, milliseconds, milliseconds / stroke_ms);
}

static gboolean is_solved(SsWindow *window)
{
    const SsResults *results = robot_results(window);
    return results != NULL && results->stage != SS_RESULTS_SOLVING &&
           ss_experiment_same_results(results->experiment, robot_experiment(window));
}

static void note_time(double *time)
{
    *time = now_ms();
}

/* Returns how long the frame took to draw, without the wait for the display's next tick. */
static double await_frame(GtkWidget *window)
{
    GdkFrameClock *clock = gtk_widget_get_frame_clock(window);
    double began = 0, ended = 0;
    g_signal_connect_swapped(clock, "before-paint", G_CALLBACK(note_time), &began);
    g_signal_connect_swapped(clock, "after-paint", G_CALLBACK(note_time), &ended);
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_PAINT);
    robot_await(ended > 0);
    g_signal_handlers_disconnect_by_data(clock, &began);
    g_signal_handlers_disconnect_by_data(clock, &ended);
    return ended - began;
}

static gboolean has_all_plots(SsWindow *window)
{
    return is_solved(window) && robot_plots_are_ready(window);
}

/* With the curves of all methods. */
static gboolean has_main_plot(SsWindow *window)
{
    return is_solved(window) && !ss_canvas_is_busy(robot_canvas(window, 0));
}

/* The time from `began` to the frame that shows what is awaited, less the wait for the tick. */
static double await_finished_frame(SsWindow *window, gboolean (*is_ready)(SsWindow *), double began)
{
    robot_await(is_ready(window));
    double ready = now_ms();
    return ready - began + await_frame(GTK_WIDGET(window));
}

/* With the model's own plots if `views` is NULL. */
static SsWindow *open_with(const char *name, const char *const *views)
{
    SsWindow *window = robot_open_unsettled(name);
    SsExperiment *edited = ss_document_edit(ss_window_document(window));
    if (views != NULL)
        g_ptr_array_set_size(edited->panels, 0);
    for (; views != NULL && *views != NULL; views++)
        ss_experiment_add_panel(edited, *views);
    ss_document_commit(ss_window_document(window), edited);
    robot_settle(window);
    return window;
}

/* The topmost slider, which is the small parameter's if there is one. */
static GtkRange *first_scale(SsWindow *window)
{
    return robot_scale(window, NULL);
}

static void nudge(GtkRange *scale, double home, int count)
{
    gtk_range_set_value(scale, home + (home > 0.5 ? -0.005 : 0.005) * (1 + count % 8));
}

static double time_change(SsWindow *window, gboolean (*is_ready)(SsWindow *), double home)
{
    double times[CHANGES];
    for (int i = 0; i < CHANGES; i++) {
        robot_await(has_all_plots(window));
        robot_wait(20 + i);
        double began = now_ms();
        nudge(first_scale(window), home, i);
        times[i] = await_finished_frame(window, is_ready, began);
    }
    return median(times, CHANGES);
}

static gboolean is_small(const char *name)
{
    g_autofree char *text = ss_builtin_text(name);
    g_auto(SsDiagnostic) fault = {0};
    g_autoptr(SsModel) model = text != NULL ? ss_model_parse(text, NULL, &fault) : NULL;
    return model != NULL && model->system->equations.n <= MAX_VARIABLES;
}

static void measure_sliders(const char *const *views)
{
    g_auto(GStrv) names =
        g_getenv("MODELS") != NULL ? g_strsplit(g_getenv("MODELS"), " ", -1) : ss_builtin_names();
    g_autofree double *first = g_new(double, g_strv_length(names));
    g_autofree double *all = g_new(double, g_strv_length(names));
    size_t count = 0;
    for (char **name = names; *name != NULL; name++) {
        if (!is_small(*name))
            continue;
        SsWindow *window = open_with(*name, views);
        double home = gtk_range_get_value(first_scale(window));
        ss_document_grab(ss_window_document(window));
        first[count] = time_change(window, has_main_plot, home);
        all[count] = time_change(window, has_all_plots, home);
        robot_close(window);
        g_print("  %-24s %6.1f ms for the main plot, %6.1f for all\n", *name, first[count],
                all[count]);
        count++;
    }
    report("  the median model's main plot", median(first, count));
    report("  the median model's last plot", median(all, count));
}

static void measure_own_plots(void)
{
    g_print("From a slider change to the frame, with the plots that the model opens on:\n");
    measure_sliders(NULL);
}

static void measure_heavy_plots(void)
{
    g_print("The same with a trajectory, a phase portrait, a derivation and bifurcations:\n");
    measure_sliders((const char *[]){"trajectory", "phase", "derivation", "bifurcation", NULL});
}

/* Each frame pans or zooms, in turn. */
static double time_navigation(int steps)
{
    g_autofree char *text = g_strdup_printf(
        "x' = v\nv' = -x\nx(0)=1\n@ total=50\n#: method rk4\n#: step 50/%d\n#: view trajectory\n",
        steps);
    SsWindow *window = robot_open(text);
    g_assert_cmpuint(ss_solution_nodes(robot_results(window)->runs[0].solution), >=, steps);
    SsCanvas *canvas = robot_canvas(window, 0);
    const guint keys[] = {GDK_KEY_plus, GDK_KEY_Left, GDK_KEY_Right, GDK_KEY_minus};
    double times[REPEATS];
    for (int i = 0; i < REPEATS; i++) {
        robot_wait(20);
        double began = now_ms();
        gboolean handled;
        g_signal_emit_by_name(robot_controller(canvas, GTK_TYPE_EVENT_CONTROLLER_KEY),
                              "key-pressed", keys[i % G_N_ELEMENTS(keys)], 0, 0, &handled);
        times[i] = await_finished_frame(window, has_all_plots, began);
    }
    robot_close(window);
    return median(times, REPEATS);
}

static void measure_navigation(void)
{
    report("Pan or zoom, a thousand steps", time_navigation(1000));
    report("Pan or zoom, a million steps", time_navigation(1000000));
}

static gboolean has_pictures(SsWindow *window)
{
    for (guint i = 0; i < robot_experiment(window)->panels->len; i++)
        if (ss_canvas_layout(robot_canvas(window, i)) == NULL)
            return FALSE;
    return TRUE;
}

/* In a process of its own: prints when the first picture is on the screen. */
static int start_once(gboolean is_empty)
{
    if (is_empty) {
        g_autoptr(AdwApplication) application = adw_application_new(NULL, G_APPLICATION_NON_UNIQUE);
        g_application_register(G_APPLICATION(application), NULL, NULL);
        GtkWidget *window = adw_application_window_new(GTK_APPLICATION(application));
        g_object_set(window, "content", adw_header_bar_new(), "default-width", 1280,
                     "default-height", 800, NULL);
        gtk_window_present(GTK_WINDOW(window));
        robot_await(gtk_widget_get_mapped(window));
        await_frame(window);
    } else {
        robot_start();
        SsWindow *window = robot_open_unsettled("van-der-pol");
        do
            await_frame(GTK_WIDGET(window));
        while (!has_pictures(window));
    }
    g_print("%.0f\n", now_ms() * 1e3);
    return EXIT_SUCCESS;
}

static double time_start(const char *which)
{
    const char *command[] = {"/proc/self/exe", which, NULL};
    g_autofree char *output = NULL;
    double began = now_ms();
    g_assert_true(g_spawn_sync(NULL, (char **)command, NULL, G_SPAWN_DEFAULT, NULL, NULL, &output,
                               NULL, NULL, NULL));
    return g_ascii_strtod(output, NULL) / 1e3 - began;
}

static void measure_start(void)
{
    double empty[STARTS], solved[STARTS];
    for (int i = 0; i < STARTS; i++) {
        empty[i] = time_start("--empty");
        solved[i] = time_start("--solved");
    }
    report("Start of an empty libadwaita window", median(empty, STARTS));
    report("  at best", gsl_stats_min(empty, 1, STARTS));
    report("Start to the first solved picture", median(solved, STARTS));
    report("  at best", gsl_stats_min(solved, 1, STARTS));
}

static void measure_idle(void)
{
    SsWindow *window = open_with("van-der-pol", NULL);
    robot_wait(2500);
    double began = cpu_ms();
    robot_wait(3000);
    report("Processor time in 3 s of idleness", cpu_ms() - began);
    robot_close(window);
}

static double heap_megabytes(void)
{
    struct mallinfo2 heap = mallinfo2();
    return (heap.uordblks + heap.hblkhd) / 1e6;
}

static void measure_memory(void)
{
    SsWindow *window = open_with("van-der-pol", NULL);
    GtkRange *scale = first_scale(window);
    double home = gtk_range_get_value(scale);
    for (int i = 1; i <= MEMORY_CHANGES; i++) {
        nudge(scale, home, i);
        robot_await(is_solved(window));
        if (i % (MEMORY_CHANGES / 5) != 0)
            continue;
        robot_settle(window);
        g_print("Heap after %5d slider changes %21.1f MB\n", i, heap_megabytes());
    }
    robot_close(window);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*measure)(void);
    } parts[] = {{"slider", measure_own_plots}, {"heavy", measure_heavy_plots},
                 {"pan", measure_navigation},   {"start", measure_start},
                 {"idle", measure_idle},        {"memory", measure_memory}};
    if (argc == 2 && g_str_has_prefix(argv[1], "--"))
        return start_once(g_str_equal(argv[1], "--empty"));

    robot_start();
    stroke_ms = time_stroke();
    report("A bare Cairo stroke of 1,200 points", stroke_ms);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (argc == 1 || g_strv_contains((const char *const *)argv, parts[i].name))
            parts[i].measure();
    robot_finish();
    return EXIT_SUCCESS;
}
