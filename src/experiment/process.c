#include "experiment/process.h"

#include "config.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_errno.h>
#include <locale.h>
#include <signal.h>

/* A program that runs from its build folder takes the translations there. */
static char *find_translations(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *built = g_canonicalize_filename("../../../po", program ? program : "/");
    g_autofree char *sign = g_build_filename(built, "..", "build.ninja", NULL);
    return g_strdup(g_file_test(sign, G_FILE_TEST_EXISTS) ? built : SS_LOCALE_DIR);
}

void ss_prepare_process(void)
{
    setlocale(LC_ALL, "");
    setlocale(LC_NUMERIC, "C");
    g_autofree char *translations = find_translations();
    bindtextdomain(GETTEXT_PACKAGE, translations);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
    /* A limit on file sizes then fails the write, and the old file stays. */
    signal(SIGXFSZ, SIG_IGN);
}
