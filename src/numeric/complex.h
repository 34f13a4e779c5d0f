/* <complex.h>, with the CMPLX that glibc withholds from Clang. */
#pragma once

#include <complex.h>

#ifndef CMPLX
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#endif
