/* The coefficients of a two-stage Rosenbrock method, in Rosenbrock's notation. */
#pragma once

typedef struct {
    double a1, a2, b1, c1, r1, r2;
} SsRosenbrockSet;

extern const SsRosenbrockSet ss_rosenbrock_original, ss_rosenbrock_calahan;
