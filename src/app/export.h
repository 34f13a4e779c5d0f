/* Writes the plots on show, or the numbers behind them, to a file. */
#pragma once

#include "app/window.h"

/* Asks for a path. `format` is pdf, svg, png or csv. */
void ss_export_choose(SsWindow *window, const char *format);

/* In the background, and in the format that the path's ending names. */
void ss_export_to(SsWindow *window, const char *path);
