/* Why something could not begin. */
#pragma once

#include <glib.h>

#define SS_ERROR (ss_error_quark())
GQuark ss_error_quark(void);

typedef enum {
    SS_ERROR_INPUT,          /* a faulty name, value or file */
    SS_ERROR_NOT_APPLICABLE, /* the model lacks what a method or view needs */
} SsErrorCode;

/* Each sets its error and returns FALSE. */
gboolean ss_bad_input(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
gboolean ss_not_applicable(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* SS_ERROR_INPUT about a name that is none of the known ones, with the near one offered. */
void ss_set_unknown_error(GError **error, const char *name, const char *const *known, size_t count,
                          const char *format, ...) G_GNUC_PRINTF(5, 6);
