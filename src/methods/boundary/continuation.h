/* Reaches a hard problem from an easy one, each solution being the guess for the next. The small
 * parameter shrinks to its value; failing that, the right-hand sides grow to their full size. */
#pragma once

#include "methods/boundary/newton.h"

/* The first member of each method's own struct. */
typedef struct SsBoundarySolver SsBoundarySolver;
struct SsBoundarySolver {
    SsTwoPoint *bvp;
    /* Solves the problem as `bvp` now has it. Only the last one needs the full accuracy. */
    SsAttempt (*solve)(SsBoundarySolver *self, const SsSolution *guess, gboolean last,
                       SsSolution **solution);
    /* The mesh is given, so a guess is of no use on a linear problem. */
    gboolean fixed_mesh;
    /* What to say on failure, if that tells nothing about the problem itself; else NULL. */
    const char *no_solution;
};

/* Never NULL: without a solution, the result has no nodes and says why. */
SsSolution *ss_boundary_solve(SsBoundarySolver *solver);
