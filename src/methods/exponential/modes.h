/* Follows the Jacobian's eigenvalues along a run, for the methods that are stabilized by them or
 * fitted to them. Growing modes are left out. */
#pragma once

#include "solve/method.h"

typedef struct {
    /* By falling modulus, and of a conjugate pair only the upper. For a large model they outline
     * the spectrum, and are renewed when the Jacobian has changed by some percent. */
    double complex *values;
    size_t count;
    double radius; /* no mode is faster */

    SsOde *ode;
    double direction;       /* of time: 1 or −1 */
    double *known, *change; /* the Jacobian that the values belong to, and room for a difference */
    double *row_scale;
    double known_size;
} SsModes;

SsModes *ss_modes_new(SsOde *ode, double direction);
void ss_modes_free(SsModes *modes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SsModes, ss_modes_free)

/* Leaves `ode` linearized at this point. */
gboolean ss_modes_update(SsModes *modes, double t, const double *y);

/* The modes at one point, or NULL. They cannot be updated. */
SsModes *ss_modes_at(const SsStepPoint *point);

/* A run of modes that are each nearer to its first than to 0. */
typedef struct {
    double complex centre; /* 0 if there is none */
    size_t first, end;
} SsCluster;

/* The cluster that begins at a mode. The fastest begins at 0, and the next at its end. */
SsCluster ss_modes_cluster(const SsModes *modes, size_t first);

/* Of the least disc about `centre`, or its conjugate, that holds the cluster. */
double ss_modes_diameter(const SsModes *modes, const SsCluster *cluster, double complex centre);

/* Adds the fact `fit`, written as the option of that name takes it. */
void ss_report_fit(SsSolution *solution, const double complex *points, size_t count);
