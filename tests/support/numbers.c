#include "support/numbers.h"

void check_near(double got, double want, double tolerance, const char *what, const char *file,
                int line)
{
    if (fabs(got - want) <= tolerance)
        return;
    g_autofree char *message =
        g_strdup_printf("%s is %.17g, not %.17g within %.3g", what, got, want, tolerance);
    g_assertion_message(G_LOG_DOMAIN, file, line, "", message);
}
