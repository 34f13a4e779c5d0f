/* The books that several methods cite. */
#pragma once

#define SS_MIRANKER_BOOK                                                                           \
    "Miranker, Numerical Methods for Stiff Equations and Singular Perturbation Problems"
