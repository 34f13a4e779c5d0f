/* The check's own methods. They share no formula with those that they check, and are in no menu. */
#pragma once

#include "solve/method.h"

/* Multistep methods of variable order. None guards against damping a growing mode. */
extern const SsMethod ss_reference_adams; /* for a regular mass matrix */
extern const SsMethod ss_reference_bdf;
extern const SsMethod ss_reference_bdf_krylov; /* factors nothing; for a regular diagonal one */

/* Lobatto IIIC of order 12, for where those cannot keep up with Radau's long steps. */
extern const SsMethod ss_reference_lobatto;

/* The |hλ| up to which it follows a mode, within 0.1% a step. */
#define SS_LOBATTO_RESOLUTION 6
