/* Chooses the ranges that show a figure's data. */
#pragma once

#include "plot/scale.h"

typedef struct {
    SsMapping x, y, z, color;
} SsMappings;

/* Each end comes from the first that has it: `wanted`, the figure's zoom, its axis, its data. */
SsMappings ss_figure_fit(const SsFigure *figure, SsRanges wanted);
