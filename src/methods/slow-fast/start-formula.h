/* Miranker's estimates of how far the initial layer moves a slow variable (Numerical Methods for
 * Stiff Equations and Singular Perturbation Problems, (5.2.21) and (5.2.22), with their signs and
 * squares restored):
 *
 *     ∫ [f(α, y(τ)) − f(α, φ)] dτ  ≈  −Δ²/(2S)  or  −Δ²/S,
 *
 * where Δ and S are the value and the slope of the integrand at τ = 0. */
#pragma once

typedef enum {
    SS_START_LINEAR,     /* the integrand falls to 0 along its tangent */
    SS_START_EXPONENTIAL /* it decays exponentially */
} SsStartFormula;

/* The integral towards τ = sense · ∞, or nan if the integrand does not start by shrinking. */
double ss_start_formula(SsStartFormula formula, double delta, double slope, double sense);
