/* Numbers as they are printed in books. */
#pragma once

#include "plot/figure.h"

#define SS_MINUS "−"

/* The exact decimal digits of n · 10^exponent, with −exponent decimals if that is positive. */
char *ss_decimal_markup(gint64 n, int exponent);

/* 10ⁿ. */
char *ss_power_markup(int exponent);
