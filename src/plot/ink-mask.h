/* Lines with round ends and joins, for the screen. Cairo outlines a stroke and then fills it, which
 * takes most of a frame for a long curve. The distance of each nearby pixel from the line gives the
 * same picture several times as fast. */
#pragma once

#include "plot/path.h"

#define SS_MAX_DASHES 6

typedef struct {
    double width;
    double dashes[SS_MAX_DASHES]; /* on and off, in turn */
    int n_dashes;
} SsLineShape;

/* These paint with the present source. They return FALSE, having drawn nothing, unless the target
 * is an image whose pixels are squares along the user's axes. */
gboolean ss_ink_mask_lines(cairo_t *cr, const GArray *path, SsLineShape shape);
gboolean ss_ink_mask_discs(cairo_t *cr, const GArray *points, double radius);
