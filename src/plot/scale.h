/* Between values and places along one axis. */
#pragma once

#include "plot/figure.h"

typedef struct {
    SsScale scale;
    double threshold;
    double low, high;     /* values */
    double from, to;      /* their places */
    double u_low, u_span; /* on the straightened scale */
} SsMapping;

/* Onto the places 0 to 1. The ends are put in order, and moved as little as will make them finite,
 * fit for the scale and far enough apart for doubles to resolve. */
SsMapping ss_mapping_new(SsScale scale, double threshold, double low, double high);

/* The same scale between two places of this mapping. */
SsMapping ss_mapping_part(const SsMapping *mapping, double from, double to);

/* Finite, however far out; nan only for a value that the scale cannot show. */
double ss_mapping_place(const SsMapping *mapping, double value);
double ss_mapping_value(const SsMapping *mapping, double place);

/* How far the value moves for one unit of place, near `value`. */
double ss_mapping_slope(const SsMapping *mapping, double value);

gboolean ss_scale_shows(SsScale scale, double value);
