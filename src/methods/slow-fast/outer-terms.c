#include "methods/slow-fast/outer-terms.h"

#include "methods/slow-fast/draft.h"
#include "methods/slow-fast/outer-run.h"

size_t ss_outer_jet(guint k, guint j)
{
    return (j + k) * (j + k + 1) / 2 + k;
}

typedef struct {
    const SsSplit *split;
    SsOuterKind kind;
    SsOuterTerms *terms;
    SsDraft *draft;
    SsGraph *graph;
    SsExpr *z;   /* z_k^(j), n at each ss_outer_jet(k, j): unknowns, but for the derivatives of x */
    SsExpr *rhs; /* F_k and G_k, n for each k */
    GArray *leaves, *rates; /* the motion ε d/ds */
} Derivation;

static SsExpr *jet(const Derivation *d, guint k, guint j)
{
    return d->z + ss_outer_jet(k, j) * d->split->n;
}

static guint unknown_of(const Derivation *d, SsExpr leaf)
{
    return ss_graph_node(d->graph, leaf).index;
}

static guint add_block(const Derivation *d, const guint *states, size_t count, guint k, guint j)
{
    g_autofree char *suffix = g_strdup_printf("_%u%.*s", k, (int)j, "''''");
    guint first = ss_draft_add(d->draft, states, count, suffix);
    for (size_t i = 0; i < count; i++)
        jet(d, k, j)[states[i]] = ss_state(d->graph, first + i);
    return first;
}

/* On the manifold the x_k are not unknowns. They are 0 at each instant, though their rates are not,
 * so they are placeholders until the derivatives have been taken. */
static void add_unknowns(const Derivation *d)
{
    const SsSplit *split = d->split;
    SsOuterTerms *terms = d->terms;
    for (size_t i = 0; i < split->n; i++)
        jet(d, 0, 0)[i] = ss_state(d->graph, i);
    for (guint k = 1; k <= terms->order; k++) {
        if (d->kind == SS_OUTER_SERIES)
            terms->slow[k] = add_block(d, split->slow, split->n_slow, k, 0);
        for (size_t i = 0; d->kind == SS_OUTER_MANIFOLD && i < split->n_slow; i++)
            jet(d, k, 0)[split->slow[i]] = ss_local(d->graph, k * split->n + i);
    }
    for (guint weight = 1; weight <= terms->order; weight++)
        for (guint k = 0; k <= weight; k++)
            terms->fast[k][weight - k] = add_block(d, split->fast, split->n_fast, k, weight - k);
}

static void expand_rhs(const Derivation *d)
{
    const SsSplit *split = d->split;
    g_autoptr(SsSeries) series = ss_split_series(split, d->graph);
    for (guint k = 0; k <= d->terms->order; k++) {
        for (size_t i = 0; i < split->n; i++)
            ss_series_set(series, ss_state(d->graph, i), k, jet(d, k, 0)[i]);
        for (size_t i = 0; i < split->n; i++)
            d->rhs[k * split->n + i] = ss_series_coefficient(series, split->rhs[i], k);
    }
}

static void add_motion(const Derivation *d, SsExpr leaf, SsExpr rate)
{
    g_array_append_val(d->leaves, leaf);
    g_array_append_val(d->rates, rate);
}

static void define_motion(const Derivation *d)
{
    const SsSplit *split = d->split;
    SsExpr eps = ss_param(d->graph, split->small);
    add_motion(d, SS_TIME, eps);
    for (guint k = 0; k < d->terms->order; k++) {
        for (size_t i = 0; i < split->n_slow; i++) {
            guint x = split->slow[i];
            add_motion(d, jet(d, k, 0)[x], ss_mul(d->graph, eps, d->rhs[k * split->n + x]));
        }
        for (guint j = 0; j + k < d->terms->order; j++)
            for (size_t i = 0; i < split->n_fast; i++)
                add_motion(d, jet(d, k, j)[split->fast[i]], jet(d, k, j + 1)[split->fast[i]]);
    }
}

/* Differentiates x_k and equation k as often as the order asks. */
static void add_constraints(const Derivation *d, guint k)
{
    const SsSplit *split = d->split;
    g_autofree SsExpr *row = g_memdup2(jet(d, k, 0), split->n * sizeof *row);
    for (size_t i = 0; i < split->n_fast; i++) {
        guint y = split->fast[i];
        SsExpr lag = k > 0 && !split->is_algebraic[i] ? jet(d, k - 1, 1)[y] : SS_ZERO;
        row[y] = ss_sub(d->graph, d->rhs[k * split->n + y], lag);
    }
    for (guint j = 0; j + k <= d->terms->order; j++) {
        if (j > 0)
            ss_derive_along(d->graph, row, split->n, &g_array_index(d->leaves, SsExpr, 0),
                            &g_array_index(d->rates, SsExpr, 0), d->leaves->len, row);
        for (size_t i = 0; i < split->n_slow; i++)
            jet(d, k, j)[split->slow[i]] = row[split->slow[i]];
        for (size_t i = 0; i < split->n_fast; i++) {
            guint y = split->fast[i];
            ss_draft_set_constraint(d->draft, unknown_of(d, jet(d, k, j)[y]), row[y]);
        }
    }
}

/* Gives each expanded state an unknown for the sum of its terms. */
static void add_sums(const Derivation *d, const guint *states, size_t count)
{
    for (size_t i = 0; i < count && d->terms->order > 0; i++) {
        SsExpr sum = SS_ZERO;
        for (guint k = 0; k <= d->terms->order; k++)
            sum = ss_add(d->graph, sum, jet(d, k, 0)[states[i]]);
        guint u = d->terms->shown[states[i]] = ss_draft_add(d->draft, &states[i], 1, "");
        ss_draft_set_constraint(d->draft, u, ss_sub(d->graph, sum, ss_state(d->graph, u)));
    }
}

static void close_series(const Derivation *d)
{
    const SsSplit *split = d->split;
    add_sums(d, split->slow, split->n_slow);
    for (guint k = 0; k <= d->terms->order; k++)
        for (size_t i = 0; i < split->n_slow; i++) {
            guint x = split->slow[i];
            ss_draft_set_rate(d->draft, unknown_of(d, jet(d, k, 0)[x]), d->rhs[k * split->n + x]);
        }
    if (!ss_graph_is_full(d->graph))
        d->terms->jets =
            ss_tape_new(d->graph, d->z, ss_outer_jet(0, d->terms->order + 1) * split->n);
}

static void close_manifold(const Derivation *d)
{
    const SsSplit *split = d->split;
    size_t count = d->terms->order * split->n_slow;
    g_autofree SsExpr *placeholders = g_new(SsExpr, count);
    g_autofree SsExpr *zeros = g_new0(SsExpr, count);
    for (size_t u = 0; u < count; u++)
        placeholders[u] = jet(d, 1 + u / split->n_slow, 0)[split->slow[u % split->n_slow]];
    SsExpr *equations = &g_array_index(d->draft->rhs, SsExpr, 0);
    ss_substitute(d->graph, equations, d->draft->rhs->len, placeholders, zeros, count, equations);

    g_autofree SsExpr *shown = g_new(SsExpr, split->n);
    for (size_t i = 0; i < split->n; i++)
        shown[i] = ss_state(d->graph, d->terms->shown[i]);
    g_autofree SsExpr *f = g_new(SsExpr, split->n);
    ss_substitute(d->graph, split->rhs, split->n, jet(d, 0, 0), shown, split->n, f);
    for (size_t i = 0; i < split->n_slow; i++)
        ss_draft_set_rate(d->draft, split->slow[i], f[split->slow[i]]);
}

static gpointer derive_terms(const SsSystem *system, int variant, gconstpointer context)
{
    const SsSplit *split = context;
    SsOuterTerms *terms = g_new0(SsOuterTerms, 1);
    terms->order = variant % SS_TERMS;
    terms->shown = g_new(guint, split->n);
    for (guint i = 0; i < split->n; i++)
        terms->shown[i] = i;

    SsDraft *draft = ss_draft_new(split);
    g_autofree SsExpr *z = g_new0(SsExpr, ss_outer_jet(0, terms->order + 1) * split->n);
    g_autofree SsExpr *rhs = g_new(SsExpr, (terms->order + 1) * split->n);
    g_autoptr(GArray) leaves = g_array_new(FALSE, FALSE, sizeof(SsExpr));
    g_autoptr(GArray) rates = g_array_new(FALSE, FALSE, sizeof(SsExpr));
    Derivation d = {split, variant / SS_TERMS, terms, draft, draft->graph, z, rhs, leaves, rates};

    add_unknowns(&d);
    expand_rhs(&d);
    define_motion(&d);
    for (guint k = 0; k <= terms->order; k++)
        add_constraints(&d, k);
    add_sums(&d, split->fast, split->n_fast);
    if (d.kind == SS_OUTER_SERIES)
        close_series(&d);
    else
        close_manifold(&d);
    terms->system = ss_draft_finish(draft, SS_DRAFT_SLOW_TIME, 0);
    return terms;
}

static void terms_free(gpointer data)
{
    SsOuterTerms *terms = data;
    g_clear_pointer(&terms->system, ss_system_unref);
    g_clear_pointer(&terms->jets, ss_tape_unref);
    g_free(terms->shown);
    g_free(terms);
}

const SsOuterTerms *ss_outer_terms(const SsSplitOde *ode, SsOuterKind kind, guint order)
{
    return ss_system_derived(ode->problem->system, derive_terms, (int)(kind * SS_TERMS + order),
                             ode->split, terms_free);
}

SsProblem *ss_outer_terms_start(const SsOuterTerms *terms, SsSplitOde *ode, double t,
                                const double *z)
{
    g_autofree double *initial = g_new0(double, terms->system->equations.n);
    for (size_t i = 0; i < ode->split->n; i++)
        initial[i] = initial[terms->shown[i]] = z[i];
    ss_split_ode_move(ode, t, z);
    return ss_split_ode_derive(ode, terms->system, t, initial);
}

gboolean ss_outer_terms_settle(const SsOuterTerms *terms, SsSplitOde *ode, guint weight,
                               SsProblem *derived)
{
    const SsSplit *split = ode->split;
    for (guint k = 0; k <= weight; k++)
        if (!ss_settle_block(ode, derived, terms->fast[k][weight - k]))
            return FALSE;
    double *u = derived->initial;
    for (size_t i = 0; i < split->n_fast; i++)
        u[terms->shown[split->fast[i]]] += u[terms->fast[weight][0] + i];
    for (size_t i = 0; i < split->n_slow && terms->jets; i++)
        u[terms->shown[split->slow[i]]] += u[terms->slow[weight] + i];
    return TRUE;
}
