/* One further solve of a run's method with another step, tolerance or ε, and how it came out. */
#pragma once

#include "views/view.h"

typedef enum {
    SS_VARY_NOTHING,
    SS_VARY_TOLERANCE,
    SS_VARY_STEP,
    SS_VARY_SMALL,
} SsVaried;

typedef struct {
    double error[2]; /* largest, of the slow and of the other variables; nan if it failed */
    double relative; /* as ss_deviation() measures it */
    double noise;    /* below which the error is the reference's own */
    double seconds;
    SsWork work;
} SsTrial;

/* Remembered with the results. NULL if cancelled. A timed one is repeated. */
const SsTrial *ss_trial(const SsViewRequest *request, const SsRun *run, SsVaried varied,
                        double value, gboolean is_timed);

gboolean ss_is_asymptotic(const SsMethod *method);
