/* Reads what file-write.c wrote, or a person has edited since. */
#include "experiment/file.h"
#include "methods/table.h"
#include "model/source.h"

#include <glib/gi18n-lib.h>

/* Of methods, orbits and views each: far more than a window can show. */
#define MAX_GROUPS 1000

typedef struct {
    GKeyFile *file;
    const char *prefix;
    char *group;
    GError *error; /* the first; reading goes on, but to no effect */
} Reader;

static gboolean enter_group(Reader *reader, const char *name, guint number)
{
    g_free(reader->group);
    reader->group = number ? g_strdup_printf("%s%s %u", reader->prefix, name, number)
                           : g_strconcat(reader->prefix, name, NULL);
    if (reader->error || !g_key_file_has_group(reader->file, reader->group))
        return FALSE;
    if (number > MAX_GROUPS)
        return ss_bad_input(&reader->error, _("[%s] is beyond the limit of %d."), reader->group,
                            MAX_GROUPS);
    return TRUE;
}

/* Takes `cause`, which may be NULL. */
static void blame(Reader *reader, const char *key, GError *cause)
{
    if (cause && !reader->error)
        /* Translators: a group of a file, a key in it, and what is wrong there. */
        ss_bad_input(&reader->error, _("In [%s], %s: %s"), reader->group, key, cause->message);
    g_clear_error(&cause);
}

static gboolean has_key(const Reader *reader, const char *key)
{
    return g_key_file_has_key(reader->file, reader->group, key, NULL);
}

static char *read_text(Reader *reader, const char *key)
{
    GError *cause = NULL;
    char *text = g_key_file_get_string(reader->file, reader->group, key, &cause);
    blame(reader, key, cause);
    return text ? text : g_strdup("");
}

static GStrv read_list(Reader *reader, const char *key)
{
    GError *cause = NULL;
    GStrv list = has_key(reader, key)
                     ? g_key_file_get_string_list(reader->file, reader->group, key, NULL, &cause)
                     : NULL;
    blame(reader, key, cause);
    return list ? list : g_new0(char *, 1);
}

static double parse_number(Reader *reader, const char *key, const char *text, double least)
{
    GError *cause = NULL;
    double value = NAN;
    if (ss_number_parse(text, &value, &cause) && value < least)
        ss_bad_input(&cause, _("It must be at least %g."), least);
    blame(reader, key, cause);
    return value;
}

static double read_number(Reader *reader, const char *key, double least, double fallback)
{
    if (!has_key(reader, key))
        return fallback;
    g_autofree char *text = read_text(reader, key);
    const double value = parse_number(reader, key, text, least);
    return reader->error ? fallback : value;
}

static void read_values(Reader *reader, GArray *values)
{
    g_auto(GStrv) pairs = read_list(reader, "values");
    for (guint i = 0; pairs[i] && !reader->error; i++) {
        GError *cause = NULL;
        g_auto(GStrv) pair = ss_split_pair(pairs[i], &cause);
        blame(reader, "values", cause);
        if (pair)
            ss_values_set(values, pair[0], parse_number(reader, "values", pair[1], -INFINITY));
    }
}

/* Every key but `origin` is a line, in the order of the file, so lines need no renumbering. */
static SsExperiment *read_model(Reader *reader)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree char *origin = NULL;
    g_auto(GStrv) keys = g_key_file_get_keys(reader->file, reader->group, NULL, NULL);
    for (guint i = 0; keys[i]; i++) {
        g_autofree char *line = read_text(reader, keys[i]);
        if (g_str_equal(keys[i], "origin") && !origin)
            origin = g_steal_pointer(&line);
        else
            g_string_append_printf(text, "%s\n", line);
    }
    g_string_truncate(text, MAX(text->len, 1) - 1);
    return ss_experiment_new_empty(text->str, origin);
}

static void read_settings(Reader *reader, SsExperiment *experiment)
{
    read_values(reader, experiment->values);
    experiment->end = read_number(reader, "end", -INFINITY, NAN);
    experiment->rtol = read_number(reader, "rtol", 0, SS_DEFAULT_RTOL);
    experiment->atol = read_number(reader, "atol", 0, SS_DEFAULT_ATOL);
    experiment->step = read_number(reader, "step", 0, 0);
    experiment->cursor = read_number(reader, "cursor", -INFINITY, NAN);
    experiment->maximized = (int)fmin(read_number(reader, "maximized", 1, 0), MAX_GROUPS) - 1;
    g_auto(GStrv) times = read_list(reader, "at");
    for (guint i = 0; times[i]; i++) {
        const double t = parse_number(reader, "at", times[i], -INFINITY);
        g_array_append_val(experiment->at, t);
    }
}

static void read_choice(Reader *reader, SsExperiment *experiment)
{
    GError *cause = NULL;
    g_autofree char *id = read_text(reader, "id");
    const SsMethod *method = ss_method_find(id, &cause);
    blame(reader, "id", g_steal_pointer(&cause));
    if (!method)
        return;
    SsChoice *choice = ss_experiment_add_method(experiment, method);
    choice->color = (guint)fmin(read_number(reader, "color", 0, choice->color), MAX_GROUPS);
    g_auto(GStrv) pairs = read_list(reader, "options");
    for (guint i = 0; pairs[i] && !cause; i++)
        ss_options_set_pair(choice->options, pairs[i], &cause);
    blame(reader, "options", cause);
}

static void read_panel(Reader *reader, SsExperiment *experiment)
{
    g_autofree char *id = read_text(reader, "id");
    SsPanel *panel = ss_experiment_add_panel(experiment, id);
    GError *cause = NULL;
    g_auto(GStrv) pairs = read_list(reader, "options");
    for (guint i = 0; pairs[i] && !cause; i++)
        ss_panel_set_pair(panel, pairs[i], &cause);
    blame(reader, "options", cause);
    panel->zoom.x_low = read_number(reader, "left", -INFINITY, NAN);
    panel->zoom.x_high = read_number(reader, "right", -INFINITY, NAN);
    panel->zoom.y_low = read_number(reader, "bottom", -INFINITY, NAN);
    panel->zoom.y_high = read_number(reader, "top", -INFINITY, NAN);
}

static SsExperiment *read_experiment(Reader *reader)
{
    if (!enter_group(reader, "Model", 0)) {
        ss_bad_input(&reader->error, _("The group [%s] is missing."), reader->group);
        return NULL;
    }
    SsExperiment *experiment = read_model(reader);
    if (enter_group(reader, "Settings", 0))
        read_settings(reader, experiment);
    for (guint i = 1; enter_group(reader, "Method", i); i++)
        read_choice(reader, experiment);
    for (guint i = 1; enter_group(reader, "Orbit", i); i++) {
        g_ptr_array_add(experiment->orbits, ss_values_new());
        read_values(reader, g_ptr_array_index(experiment->orbits, i - 1));
    }
    for (guint i = 1; enter_group(reader, "View", i); i++)
        read_panel(reader, experiment);
    if (experiment->maximized >= (int)experiment->panels->len)
        experiment->maximized = -1;
    return experiment;
}

SsExperiment *ss_experiment_read(GKeyFile *file, const char *prefix, GError **error)
{
    Reader reader = {.file = file, .prefix = prefix};
    g_autoptr(SsExperiment) experiment = read_experiment(&reader);
    g_autofree char *pinned = g_strconcat(prefix, "Pinned ", NULL);
    reader.prefix = pinned;
    if (experiment && enter_group(&reader, "Model", 0))
        experiment->pinned = read_experiment(&reader);
    g_free(reader.group);
    if (reader.error) {
        g_propagate_error(error, reader.error);
        return NULL;
    }
    return g_steal_pointer(&experiment);
}

GKeyFile *ss_file_parse(const char *text, GError **error)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autoptr(GError) cause = NULL;
    const gboolean loaded =
        g_key_file_load_from_data(file, text, (gsize)-1, G_KEY_FILE_KEEP_TRANSLATIONS, &cause);
    /* The version comes first, so it is known even if a newer syntax stops the reading later. */
    const int version = g_key_file_get_integer(file, "Stiffscope", "version", NULL);
    if (version > SS_FILE_VERSION)
        ss_bad_input(error,
                     _("The file has format version %d, but this Stiffscope reads only up to "
                       "version %d. Open it with a newer Stiffscope."),
                     version, SS_FILE_VERSION);
    else if (version < 1)
        ss_bad_input(error, _("This is not a Stiffscope file: it does not begin with "
                              "[Stiffscope] and a version."));
    else if (!loaded)
        ss_bad_input(error, _("The file is damaged: %s"), cause->message);
    else
        return g_steal_pointer(&file);
    return NULL;
}

SsExperiment *ss_experiment_from_text(const char *text, GError **error)
{
    g_autoptr(GKeyFile) file = ss_file_parse(text, error);
    return file ? ss_experiment_read(file, "", error) : NULL;
}

gboolean ss_is_experiment_path(const char *path)
{
    g_autofree char *lower = g_ascii_strdown(path, -1);
    return g_str_has_suffix(lower, SS_FILE_SUFFIX);
}

char *ss_open_text(const char *path_or_name, char **origin, GError **error)
{
    const gboolean is_file = g_file_test(path_or_name, G_FILE_TEST_EXISTS) &&
                             !g_file_test(path_or_name, G_FILE_TEST_IS_DIR);
    char *text = is_file ? NULL : ss_builtin_text(path_or_name);
    if (text) {
        *origin = g_strdup(path_or_name);
    } else if (is_file || strpbrk(path_or_name, "./")) {
        text = ss_source_read_file(path_or_name, error);
        *origin = text ? g_canonicalize_filename(path_or_name, NULL) : NULL;
    } else {
        g_auto(GStrv) names = ss_builtin_names();
        g_autofree char *name = g_filename_display_name(path_or_name);
        ss_set_unknown_error(error, name, (const char *const *)names, g_strv_length(names),
                             _("There is no file or built-in model “%s”."), name);
    }
    return text;
}

SsExperiment *ss_experiment_open(const char *path_or_name, GError **error)
{
    g_autofree char *origin = NULL;
    g_autofree char *text = ss_open_text(path_or_name, &origin, error);
    if (!text)
        return NULL;
    if (ss_is_experiment_path(path_or_name))
        return ss_experiment_from_text(text, error);

    g_autoptr(SsExperiment) unread = ss_experiment_new_from_text(text, origin);
    g_autofree char *folder = ss_experiment_folder(unread);
    g_auto(SsDiagnostic) fault = {0};
    g_autoptr(SsModel) model = ss_model_parse(text, folder, &fault);
    return model ? ss_experiment_new(model, origin) : g_steal_pointer(&unread);
}
