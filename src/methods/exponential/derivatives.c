/* With y(t + sh) = Σ y_k s^k and f = Σ f_k s^k, the equation gives M y_{k+1} = h f_k / (k + 1), and
 * f_k is a formula in h and y_0 … y_k. Working with terms keeps σ^k from overflowing. */
#include "methods/exponential/derivatives.h"

#include "methods/exponential/slope-map.h"
#include "solve/dense.h"

#include <glib/gi18n-lib.h>

/* Tape k gives f_k. Its states are y_0 … y_last, and then h. */
typedef struct {
    SsTape *tapes[SS_MAX_DERIVATIVE + 1];
} Expansion;

struct SsDerivatives {
    SsOde *ode;
    guint last_tape;
    SsSlopeMap *map;
    SsEvaluator *evaluators[SS_MAX_DERIVATIVE + 1];
    double *parameters; /* as the evaluators have them */
    double *terms, *drift;
};

static void free_expansion(gpointer data)
{
    Expansion *expansion = data;
    for (size_t k = 0; k < G_N_ELEMENTS(expansion->tapes); k++)
        g_clear_pointer(&expansion->tapes[k], ss_tape_unref);
    g_free(expansion);
}

/* The tapes stop short if the graph fills up. */
static gpointer expand(const SsSystem *system, int last, gconstpointer context)
{
    size_t n = system->equations.n;
    g_autoptr(SsGraph) graph = ss_graph_copy(system->graph);
    g_autoptr(SsSeries) series = ss_series_new(graph);
    g_autofree SsExpr *f = g_new(SsExpr, n);
    Expansion *expansion = g_new0(Expansion, 1);

    ss_series_set(series, SS_TIME, 1, ss_state(graph, ((size_t)last + 2) * n));
    for (guint k = 0; k <= (guint)last; k++) {
        for (size_t i = 0; i < n; i++)
            ss_series_set(series, ss_state(graph, i), k, ss_state(graph, k * n + i));
        for (size_t i = 0; i < n; i++)
            f[i] = ss_series_coefficient(series, system->equations.rhs[i], k);
        if (ss_graph_is_full(graph))
            break;
        expansion->tapes[k] = ss_tape_new(graph, f, n);
    }
    return expansion;
}

SsDerivatives *ss_derivatives_new(SsOde *ode, guint highest, GError **error)
{
    /* A constraint fixes its share of y_k through f_k, not f_{k−1}. */
    guint last = ode->mass_is_singular ? highest : highest - 1;
    const Expansion *expansion =
        ss_system_derived(ode->system, expand, (int)last, NULL, free_expansion);
    if (!expansion->tapes[last]) {
        ss_not_applicable(error, _("The model is too large to differentiate %u times."), highest);
        return NULL;
    }

    SsDerivatives *self = g_new0(SsDerivatives, 1);
    self->ode = ode;
    self->last_tape = last;
    self->map = ss_slope_map_new(ode);
    self->parameters =
        g_memdup2(ode->parameters, ode->system->equations.n_parameters * sizeof(double));
    self->terms = g_new0(double, (last + 2) * ode->n + 1);
    self->drift = g_new0(double, ode->n);
    for (guint k = 0; k <= last; k++)
        self->evaluators[k] = ss_evaluator_new(expansion->tapes[k], ode->parameters);
    return self;
}

void ss_derivatives_free(SsDerivatives *self)
{
    if (!self)
        return;
    for (guint k = 0; k <= self->last_tape; k++)
        ss_evaluator_free(self->evaluators[k]);
    ss_slope_map_free(self->map);
    g_free(self->parameters);
    g_free(self->terms);
    g_free(self->drift);
    g_free(self);
}

/* The driver changes parameters at the model's jumps. */
static void follow_parameters(SsDerivatives *self)
{
    size_t bytes = self->ode->system->equations.n_parameters * sizeof(double);
    if (bytes == 0 || memcmp(self->parameters, self->ode->parameters, bytes) == 0)
        return;
    memcpy(self->parameters, self->ode->parameters, bytes);
    for (guint k = 0; k <= self->last_tape; k++)
        ss_evaluator_set_parameters(self->evaluators[k], self->parameters);
}

static gboolean evaluate(SsDerivatives *self, guint k, double t, double *f)
{
    if (k == 0)
        return ss_ode_rhs(self->ode, t, self->terms, f);
    self->ode->work.evaluations++;
    return ss_evaluator_run(self->evaluators[k], t, self->terms, f);
}

const double *ss_derivatives_terms(SsDerivatives *self, double t, const double *y, double h,
                                   guint last)
{
    size_t n = self->ode->n;
    follow_parameters(self);
    if (!ss_slope_map_prepare(self->map, t, y))
        return NULL;
    memmove(self->terms, y, n * sizeof *y);
    self->terms[(self->last_tape + 2) * n] = h;

    for (guint k = 1; k <= last; k++) {
        double *term = self->terms + k * n;
        if (self->ode->mass_is_singular) {
            memset(term, 0, n * sizeof *term);
            if (!evaluate(self, k, t, self->drift))
                return NULL;
        }
        if (!evaluate(self, k - 1, t, term))
            return NULL;
        for (size_t i = 0; i < n; i++)
            term[i] *= h / k;
        ss_slope_map_solve(self->map, self->drift, term);
    }
    return ss_all_finite(self->terms + last * n, n) ? self->terms : NULL;
}
