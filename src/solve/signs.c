#include "solve/signs.h"

#include "numeric/eigen.h"

#define FAR 1e30 /* stands for infinity, of which x/(1 + x) has no bound */
#define MOST_OPERATIONS 4000000

struct SsSigns {
    const SsProblem *problem;
    const SsOde *ode;
    SsEvaluator *evaluator;
    SsInterval *y, *f; /* y[i].low is 0 until variable i is found able to fall */
    size_t operations;
    gboolean proved;
};

SsSigns *ss_signs_new(const SsProblem *problem, const SsOde *ode)
{
    SsSigns *signs = g_new(SsSigns, 1);
    *signs = (SsSigns){
        .problem = problem,
        .ode = ode,
        .evaluator = ss_evaluator_new(problem->system->rhs_tape, problem->parameters),
        .y = g_new(SsInterval, ode->n),
        .f = g_new(SsInterval, ode->n),
    };
    /* In a larger system, the error check could not see that a variable at 0 ought to grow. */
    const gboolean flows = ode->mass_is_diagonal && problem->system->equations.n_events == 0 &&
                           ode->n <= SS_DENSE_EIGEN_LIMIT;
    for (size_t i = 0; i < ode->n; i++) {
        const gboolean may = flows && ode->mass_diagonal[i] != 0 && problem->initial[i] >= 0;
        signs->y[i] = (SsInterval){may ? 0 : -FAR, FAR};
    }
    return signs;
}

void ss_signs_free(SsSigns *signs)
{
    ss_evaluator_free(signs->evaluator);
    g_free(signs->y);
    g_free(signs->f);
    g_free(signs);
}

static gboolean may_fall(SsSigns *signs, size_t i)
{
    const SsProblem *problem = signs->problem;
    signs->operations += ss_tape_length(problem->system->rhs_tape) + signs->ode->n;
    if (signs->operations > MOST_OPERATIONS)
        return TRUE;
    const SsInterval span = {MIN(problem->t0, problem->t1), MAX(problem->t0, problem->t1)};
    signs->y[i].high = 0;
    ss_evaluator_bound(signs->evaluator, span, signs->y, signs->f);
    signs->y[i].high = FAR;
    const gboolean along_f = (signs->ode->mass_diagonal[i] > 0) == (problem->t1 > problem->t0);
    return !(along_f ? signs->f[i].low >= 0 : signs->f[i].high <= 0);
}

/* Returns whether the variable had counted as not negative until now. */
static gboolean strike_out(SsSigns *signs, size_t i)
{
    if (signs->y[i].low < 0 || !may_fall(signs, i))
        return FALSE;
    signs->y[i].low = -FAR;
    return TRUE;
}

gboolean ss_signs_keep(SsSigns *signs, size_t state)
{
    /* Most variables that change sign fail on their own, which spares the rest of the proof. */
    if (!signs->proved)
        strike_out(signs, state);
    while (!signs->proved && signs->y[state].low == 0) {
        signs->proved = TRUE;
        for (size_t i = 0; i < signs->ode->n; i++)
            signs->proved &= !strike_out(signs, i);
    }
    return signs->y[state].low == 0;
}
