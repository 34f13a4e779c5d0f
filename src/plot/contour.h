/* Level lines of values on a grid, by marching squares. */
#pragma once

#include "plot/figure.h"

/* Points, for linear axes, along the lines where the values equal `level`, with gaps between the
 * lines. Cells that touch a nan are left out. */
GArray *ss_contour_lines(const SsGrid *grid, double level);

/* Rings around the places where the values are below `level`, for ss_figure_add_polygon(). They
 * follow the grid's edge where the region reaches it. A nan counts as above. */
GArray *ss_contour_region(const SsGrid *grid, double level);
