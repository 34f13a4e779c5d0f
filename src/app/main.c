#include "app/application.h"
#include "config.h"

#include <glib/gi18n-lib.h>
#include <gsl/gsl_errno.h>
#include <locale.h>
#include <signal.h>

int main(int argc, char **argv)
{
    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, SS_LOCALE_DIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
    /* A limit on file sizes then fails the write, and the old file stays. */
    signal(SIGXFSZ, SIG_IGN);

    g_autoptr(GtkApplication) application = ss_application_new();
    return g_application_run(G_APPLICATION(application), argc, argv);
}
