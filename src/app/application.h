/* The program: its command line, its style, and the actions that concern no one window. */
#pragma once

#include <gtk/gtk.h>

GtkApplication *ss_application_new(void);
