/* A solution as a table: the independent variable, then the model's columns. */
#pragma once

#include "solve/problem.h"

/* Writes a row for each of the problem's output times that the solution reached, or for each node
 * if it has none. Numbers read back exactly, in any locale. An aux that is not finite ends the
 * table before that row, with an error in the domain SS_ERROR that names it. */
gboolean ss_csv_write(GOutputStream *stream, const SsProblem *problem, const SsSolution *solution,
                      GCancellable *cancellable, GError **error);
