#include "support/programs.h"

#include <sys/wait.h>

Outcome run_in(const char *folder, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *command = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *programs = g_path_get_dirname(g_getenv("STIFFSCOPE_CLI"));
    g_autofree char *path = g_strconcat(programs, ":", g_getenv("PATH"), NULL);
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "PATH", path, TRUE);
    environment = g_environ_setenv(environment, "LC_ALL", "C", TRUE);
    environment = g_environ_unsetenv(environment, "DISPLAY");

    Outcome outcome = {0};
    g_autoptr(GError) error = NULL;
    g_spawn_sync(folder, (char *[]){"/bin/sh", "-ec", command, NULL}, environment, G_SPAWN_DEFAULT,
                 NULL, NULL, &outcome.out, &outcome.err, &outcome.status, &error);
    g_assert_no_error(error);
    outcome.status = WIFEXITED(outcome.status) ? WEXITSTATUS(outcome.status) : -1;
    return outcome;
}

void clear_outcome(Outcome *outcome)
{
    g_free(outcome->out);
    g_free(outcome->err);
}

Scratch *scratch_new(void)
{
    Scratch *folder = g_dir_make_tmp("stiffscope-test-XXXXXX", NULL);
    g_assert_nonnull(folder);
    return folder;
}

void scratch_free(Scratch *folder)
{
    g_spawn_sync(NULL, (char *[]){"rm", "-rf", folder, NULL}, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL,
                 NULL, NULL, NULL, NULL);
    g_free(folder);
}

void scratch_write(const Scratch *folder, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

char *scratch_read(const Scratch *folder, const char *name, gsize *size)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char *content = NULL;
    return g_file_get_contents(path, &content, size, NULL) ? content : NULL;
}
