/* The coefficients of a Runge–Kutta method:
 *
 *     Y_i = y + h Σ_j a_ij f(t + c_j h, Y_j),        y⁺ = y + h Σ_i b_i f(t + c_i h, Y_i). */
#pragma once

#include "solve/method.h"

#define SS_TABLEAU_MAX_STAGES 10

typedef struct {
    guint stages, order;
    double c[SS_TABLEAU_MAX_STAGES];
    double a[SS_TABLEAU_MAX_STAGES][SS_TABLEAU_MAX_STAGES];
    double b[SS_TABLEAU_MAX_STAGES];
} SsTableau;

extern const SsTableau ss_tableau_euler, ss_tableau_heun, ss_tableau_kutta3, ss_tableau_rk4;

typedef enum {
    SS_FAMILY_GAUSS,
    SS_FAMILY_RADAU_IA,
    SS_FAMILY_RADAU_IIA,
    SS_FAMILY_LOBATTO_IIIC, /* needs two stages */
} SsTableauFamily;

guint ss_tableau_family_order(SsTableauFamily family, guint stages);
SsTableau ss_tableau_of_family(SsTableauFamily family, guint stages);

/* R(z) = det(I − zA + z 1 bᵀ) / det(I − zA). */
void ss_tableau_characteristic(const SsTableau *tableau, SsCharacteristic *out);
