#include "app/application.h"

#include "app/common/settings.h"
#include "app/common/widgets.h"
#include "app/help/help.h"
#include "app/window/window.h"
#include "config.h"

#include <glib/gi18n-lib.h>
#include <locale.h>

#define NO_THEME "Empty"

G_DECLARE_FINAL_TYPE(SsApplication, ss_application, SS, APPLICATION, AdwApplication)

struct _SsApplication {
    AdwApplication parent_instance;
};

G_DEFINE_FINAL_TYPE(SsApplication, ss_application, ADW_TYPE_APPLICATION)

static void show_about(GSimpleAction *action, GVariant *parameter, gpointer application)
{
    adw_show_about_window(
        gtk_application_get_active_window(application), "application-name", "Stiffscope",
        "application-icon", SS_APP_ID, "version", SS_VERSION, "license-type", GTK_LICENSE_GPL_3_0,
        "comments", _("Explore stiff and singularly perturbed differential equations."), NULL);
}

static void show_shortcuts(GSimpleAction *action, GVariant *parameter, gpointer application)
{
    g_autoptr(GtkBuilder) builder = gtk_builder_new_from_resource(SS_UI_PATH("shortcuts.ui"));
    GtkWindow *window = GTK_WINDOW(gtk_builder_get_object(builder, "shortcuts"));
    gtk_window_set_transient_for(window, gtk_application_get_active_window(application));
    gtk_window_present(window);
}

static void show_help(GSimpleAction *action, GVariant *parameter, gpointer application)
{
    ss_help_present(application);
}

static void apply_style(GSettings *settings)
{
    g_autofree char *style = g_settings_get_string(settings, "style");
    AdwColorScheme scheme = ADW_COLOR_SCHEME_DEFAULT;
    if (g_str_equal(style, "light"))
        scheme = ADW_COLOR_SCHEME_FORCE_LIGHT;
    else if (g_str_equal(style, "dark"))
        scheme = ADW_COLOR_SCHEME_FORCE_DARK;
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(), scheme);
}

static void add_shortcuts(GtkApplication *application)
{
    static const struct {
        const char *action, *keys[3];
    } shortcuts[] = {
        {"app.shortcuts", {"<Control>question"}},
        {"window.close", {"<Control>q", "<Control>w"}},
        {"win.gallery", {"<Control>g"}},
        {"win.new", {"<Control>n"}},
        {"win.open", {"<Control>o"}},
        {"win.save", {"<Control>s"}},
        {"win.save-experiment", {"<Control><Shift>s"}},
        {"win.export", {"<Control><Shift>e", "<Control>p"}},
        {"win.copy-figure", {"<Control><Shift>c"}},
        {"win.lessons", {"<Control><Shift>l"}},
        {"app.help", {"F1"}},
        {"win.undo", {"<Control>z"}},
        {"win.redo", {"<Control><Shift>z", "<Control>y"}},
        {"win.edit", {"<Control>e"}},
        {"win.focus-slider", {"<Control>l"}},
        {"win.focus-plot(1)", {"F6"}},
        {"win.focus-plot(-1)", {"<Shift>F6"}},
        {"win.add-method", {"<Control>m"}},
        {"win.pin", {"<Control>k"}},
        {"win.pin-more", {"<Control><Shift>k"}},
        {"win.reset-values", {"<Control>r"}},
        {"win.new-path", {"<Control><Shift>r"}},
        {"win.continue", {"<Control>Return"}},
        {"win.play", {"<Control>space"}},
        {"win.step(-1)", {"<Alt>Left"}},
        {"win.step(1)", {"<Alt>Right"}},
        {"win.tab(0)", {"<Alt>1"}},
        {"win.tab(1)", {"<Alt>2"}},
        {"win.tab(2)", {"<Alt>3"}},
        {"win.tab(3)", {"<Alt>4"}},
        {"win.tab(4)", {"<Alt>5"}},
        {"win.sidebar", {"F9"}},
        {"win.present", {"F5", "F11"}},
        {"win.next-lesson", {"<Control>Page_Down"}},
        {"win.draft", {"<Control>d"}},
        {"win.add-step", {"<Control><Shift>d"}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(shortcuts); i++)
        gtk_application_set_accels_for_action(application, shortcuts[i].action, shortcuts[i].keys);
}

/* Adding our own icons has made GTK forget the theme, which it would read again on this thread. */
static void warm_icon_theme(GTask *task, gpointer theme, gpointer data, GCancellable *cancellable)
{
    g_task_return_boolean(task, gtk_icon_theme_has_icon(theme, SS_APP_ID));
}

/* GTK leaves this to the window, which does not get the keys of a popover. */
static void let_space_flip_switches(void)
{
    GtkWidgetClass *class = g_type_class_ref(GTK_TYPE_SWITCH);
    gtk_widget_class_add_binding_signal(class, GDK_KEY_space, 0, "activate", NULL);
    g_type_class_unref(class);
}

/* This order spares a seventh of the start. GTK would read its own theme, only for libadwaita to
 * replace it; so it is given an empty one, which is withdrawn before libadwaita would respect it.
 * Adding our icons waits for the thread that reads the icon theme, so the styles are read first. */
static void load_styles(void)
{
    gtk_init();
    gtk_settings_get_default();
    if (g_strcmp0(g_getenv("GTK_THEME"), NO_THEME) == 0)
        g_unsetenv("GTK_THEME");
    gtk_icon_theme_get_for_display(gdk_display_get_default());
    adw_style_manager_get_default();
}

static void ss_application_startup(GApplication *self)
{
    load_styles();
    G_APPLICATION_CLASS(ss_application_parent_class)->startup(self);
    GtkApplication *application = GTK_APPLICATION(self);
    g_autoptr(GTask) warming =
        g_task_new(gtk_icon_theme_get_for_display(gdk_display_get_default()), NULL, NULL, NULL);
    g_task_run_in_thread(warming, warm_icon_theme);

    /* Numbers look the same in entries, plots and files. Entries accept a decimal comma too. */
    setlocale(LC_NUMERIC, "C");
    gtk_window_set_default_icon_name(SS_APP_ID);

    static const GActionEntry actions[] = {
        {.name = "help", .activate = show_help},
        {.name = "about", .activate = show_about},
        {.name = "shortcuts", .activate = show_shortcuts},
    };
    g_action_map_add_action_entries(G_ACTION_MAP(application), actions, G_N_ELEMENTS(actions),
                                    application);
    g_autoptr(GAction) style = g_settings_create_action(ss_settings(), "style");
    g_action_map_add_action(G_ACTION_MAP(application), style);
    g_signal_connect(ss_settings(), "changed::style", G_CALLBACK(apply_style), NULL);
    apply_style(ss_settings());
    add_shortcuts(application);
    let_space_flip_switches();
}

/* A file manager may pass a URI. */
static char *path_or_name(const char *argument)
{
    char *path = g_filename_from_uri(argument, NULL, NULL);
    return path != NULL ? path : g_strdup(argument);
}

static int on_command_line(GtkApplication *application, GApplicationCommandLine *command_line)
{
    int count;
    g_auto(GStrv) arguments = g_application_command_line_get_arguments(command_line, &count);
    if (count <= 1)
        ss_window_present(ss_window_new(application, NULL));
    for (int i = 1; i < count; i++) {
        g_autofree char *subject = path_or_name(arguments[i]);
        ss_window_present(ss_window_new(application, subject));
    }
    return EXIT_SUCCESS;
}

/* An exit status, or −1 to go on. */
static int on_local_options(GApplication *application, GVariantDict *options)
{
    if (g_variant_dict_contains(options, "version")) {
        g_print("Stiffscope %s\n", SS_VERSION);
        return EXIT_SUCCESS;
    }
    g_autoptr(GError) error = NULL;
    if (ss_settings_check(&error))
        return -1;
    g_printerr("%s\n", error->message);
    return EXIT_FAILURE;
}

static void ss_application_class_init(SsApplicationClass *class)
{
    G_APPLICATION_CLASS(class)->startup = ss_application_startup;
}

static void ss_application_init(SsApplication *self)
{
}

/* The first SVG takes tens of milliseconds, which another core can spend while GTK starts. */
static void warm_icon_loader(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    g_autoptr(GdkPixbuf) icon = gdk_pixbuf_new_from_resource(
        "/org/stiffscope/Stiffscope/icons/scalable/actions/ss-options-symbolic.svg", NULL);
    g_task_return_boolean(task, icon != NULL);
}

GtkApplication *ss_application_new(void)
{
    g_setenv("GTK_THEME", NO_THEME, FALSE); /* while there is no other thread; see load_styles() */
    g_autoptr(GTask) warming = g_task_new(NULL, NULL, NULL, NULL);
    g_task_run_in_thread(warming, warm_icon_loader);

    g_set_application_name("Stiffscope");
    GApplication *application =
        g_object_new(ss_application_get_type(), "application-id", SS_APP_ID, "flags",
                     G_APPLICATION_NON_UNIQUE | G_APPLICATION_HANDLES_COMMAND_LINE, NULL);
    g_application_set_option_context_parameter_string(application, _("[MODEL | FILE.stiffscope]"));
    g_application_set_option_context_summary(
        application, _("MODEL is the path of a model file, or the name of a built-in model."));
    g_application_add_main_option(application, "version", 0, G_OPTION_FLAG_NONE, G_OPTION_ARG_NONE,
                                  _("Show the version"), NULL);
    g_signal_connect(application, "handle-local-options", G_CALLBACK(on_local_options), NULL);
    g_signal_connect(application, "command-line", G_CALLBACK(on_command_line), NULL);
    return GTK_APPLICATION(application);
}
