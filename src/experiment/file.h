/* The .stiffscope file: an experiment as readable text. */
#pragma once

#include "experiment/experiment.h"

#define SS_FILE_SUFFIX ".stiffscope"
#define SS_FILE_VERSION 1

char *ss_experiment_to_text(const SsExperiment *experiment);
SsExperiment *ss_experiment_from_text(const char *text, GError **error);

/* The same in groups whose names begin with `prefix`, for files that hold several. */
void ss_experiment_write(const SsExperiment *experiment, GKeyFile *file, const char *prefix);
SsExperiment *ss_experiment_read(GKeyFile *file, const char *prefix, GError **error);

/* Opens a .stiffscope file, a model file or a built-in model. A faulty model opens too. */
SsExperiment *ss_experiment_open(const char *path_or_name, GError **error);
