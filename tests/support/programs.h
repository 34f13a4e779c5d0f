/* Runs the built programs as a user would, in a folder of their own. */
#pragma once

#include <glib.h>

typedef struct {
    int status; /* −1 if a signal ended it */
    char *out, *err;
} Outcome;

/* A shell command, with stiffscope-cli on the path. */
Outcome run_in(const char *folder, const char *format, ...) G_GNUC_PRINTF(2, 3);
void clear_outcome(Outcome *outcome);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Outcome, clear_outcome)

/* A temporary folder that goes with all that is in it. */
typedef char Scratch;
Scratch *scratch_new(void);
void scratch_free(Scratch *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scratch, scratch_free)

void scratch_write(const Scratch *folder, const char *name, const char *text);

/* NULL if there is no such file. */
char *scratch_read(const Scratch *folder, const char *name, gsize *size);
