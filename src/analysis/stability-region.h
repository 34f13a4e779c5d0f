/* Where in the plane of z = hλ a method is stable, from its characteristic polynomial. The
 * coefficients are real, so every region is symmetric about the real axis. */
#pragma once

#include "solve/method.h"

/* Immutable plain data; there is nothing to free. */
typedef struct {
    SsCharacteristic characteristic;
    size_t zeta_degree, z_degree;
} SsStabilityRegion;

typedef struct {
    double left, right, bottom, top;
} SsStabilityBox;

void ss_stability_region_init(SsStabilityRegion *region, const SsCharacteristic *characteristic);

/* The largest |ζ| at z: the region is where this is at most 1. Infinite at a pole. */
double ss_stability_growth(const SsStabilityRegion *region, double complex z);

/* The same at first + i · spacing for i < count, and faster: one row of a grid. */
void ss_stability_growth_along(const SsStabilityRegion *region, double complex first,
                               double complex spacing, size_t count, double *growth);

/* A window that shows the origin and the region's boundary, or its near part if it is endless. */
SsStabilityBox ss_stability_box(const SsStabilityRegion *region);

/* The largest α, in degrees and at most 90, such that the wedge |arg(−z)| < α is stable: 90 means
 * A-stable. It is nan unless the whole negative real axis is stable. */
double ss_stability_angle(const SsStabilityRegion *region);

/* R(∞), with its sign, for a one-step method, and otherwise the limit of the largest |ζ|.
 * Infinite for an explicit method. */
double ss_stability_at_infinity(const SsStabilityRegion *region);

/* The largest h such that every step up to h is stable for this λ. It is infinite if all are or
 * if λ = 0, and 0 if none is, as for a growing mode. An excursion of |ζ| that stays below
 * 1 + 10⁻⁴ is forgiven, since optimal polynomials touch 1 and are printed to a few digits. */
double ss_stability_step(const SsStabilityRegion *region, double complex lambda);

/* How far the region reaches from the origin along the negative real and the imaginary axis. */
double ss_stability_real_bound(const SsStabilityRegion *region);
double ss_stability_imaginary_bound(const SsStabilityRegion *region);
