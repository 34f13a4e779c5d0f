/* Hairer and Wanner, Solving Ordinary Differential Equations II, section VI.1, formulas (1.18):
 *
 *     M (Y_i − y) = h Σ_j a_ij f(t + c_j h, Y_j),        y⁺ = y + Σ_ij b_i ω_ij (Y_j − y),
 *
 * where (ω_ij) = A⁻¹. Neither needs M⁻¹, so both hold as they stand for ε = 0. */
#include "methods/textbook/implicit-rk.h"
#include "solve/dense.h"

#include "methods/textbook/stage-solver.h"

struct SsImplicitRk {
    size_t n;
    SsStages stages;
    double b_omega[SS_TABLEAU_MAX_STAGES];
    SsStageSolver *solver;
    double *z; /* Y_i − y during the solve, and Y_i after it */
};

SsImplicitRk *ss_implicit_rk_new(SsOde *ode, const SsProblem *problem, const SsTableau *tableau)
{
    SsImplicitRk *rk = g_new0(SsImplicitRk, 1);
    rk->n = ode->n;
    rk->stages = ss_stages_of_tableau(tableau);
    for (size_t i = 0; i < tableau->stages; i++)
        for (size_t j = 0; j < tableau->stages; j++)
            rk->b_omega[j] += tableau->b[i] * rk->stages.w[i][j];
    rk->solver = ss_stage_solver_new(ode, problem, &rk->stages, NULL);
    rk->z = g_new(double, tableau->stages * rk->n);
    return rk;
}

void ss_implicit_rk_free(SsImplicitRk *rk)
{
    if (!rk)
        return;
    ss_stage_solver_free(rk->solver);
    g_free(rk->z);
    g_free(rk);
}

SsStepResult ss_implicit_rk_step(SsImplicitRk *rk, SsStep *step)
{
    size_t n = rk->n, s = rk->stages.count;
    memset(rk->z, 0, s * n * sizeof *rk->z);
    SsStepResult result = ss_stage_solver_solve(rk->solver, step, NULL, rk->z);
    for (size_t m = 0; m < n; m++) {
        double rise = 0;
        for (size_t j = 0; j < s; j++) {
            rise += rk->b_omega[j] * rk->z[j * n + m];
            rk->z[j * n + m] += step->y[m];
        }
        step->y_new[m] = step->y[m] + rise;
    }
    return result;
}

void ss_implicit_rk_interpolate(SsImplicitRk *rk, SsStep *step)
{
    const double *c = rk->stages.c;
    size_t first = c[0] == 0, end = rk->stages.count - (c[rk->stages.count - 1] == 1);
    step->terms = end - first;
    ss_dense_through(rk->n, step->y, step->y_new, c + first, rk->z + first * rk->n, step->terms,
                     step->dense);
}
