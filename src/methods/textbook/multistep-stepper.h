/* Runs any linear multistep formula, with fixed or adaptive steps. */
#pragma once

#include "methods/textbook/formula.h"
#include "methods/textbook/stage-matrix.h"

/* Adds a method's own remarks at the end of a run. */
typedef void (*SsMultistepReport)(const SsFormula *formula, const SsStageMatrix *matrix,
                                  SsSolution *solution);

/* Takes `matrix`, which solves with M/β_k − hJ; NULL factors that. `report` may be NULL. */
SsStepper *ss_multistep_stepper_new(SsOde *ode, const SsProblem *problem, const SsFormula *formula,
                                    SsStageMatrix *matrix, SsMultistepReport report);
