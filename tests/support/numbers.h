/* Assertions on floating-point results that print both values when they fail. */
#pragma once

#include <glib.h>
#include <math.h>

#define assert_near(got, want, tolerance) check_near(got, want, tolerance, #got, __FILE__, __LINE__)
#define assert_relative(got, want, tolerance)                                                      \
    assert_near(got, want, fabs((double)(want)) * (tolerance))

void check_near(double got, double want, double tolerance, const char *what, const char *file,
                int line);
