/* From the command line to the experiment that it asks for. */
#pragma once

#include "cli/arguments.h"

typedef struct {
    SsExperiment *experiment;
    SsModel *model;
    SsProblem *problem;
} SsSetup;

/* With `as_opened`, a model brings the methods and the step that it opens with in the window.
 * Whatever is faulty is reported here. */
gboolean ss_setup_load(SsSetup *setup, const SsArguments *arguments, gboolean as_opened);
void ss_setup_clear(SsSetup *setup);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SsSetup, ss_setup_clear)
