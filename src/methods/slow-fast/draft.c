#include "methods/slow-fast/draft.h"

SsDraft *ss_draft_new(const SsSplit *split)
{
    SsDraft *draft = g_new(SsDraft, 1);
    *draft = (SsDraft){
        .split = split,
        .graph = ss_graph_copy(split->graph),
        .rhs = g_array_new(FALSE, TRUE, sizeof(SsExpr)),
        .mass = g_array_sized_new(FALSE, FALSE, sizeof(SsEntry), split->n), /* data is not NULL */
        .names = g_ptr_array_new_with_free_func(g_free),
    };
    for (guint i = 0; i < split->n; i++)
        ss_draft_add(draft, &i, 1, "");
    return draft;
}

guint ss_draft_add(SsDraft *draft, const guint *states, size_t count, const char *suffix)
{
    guint first = draft->rhs->len;
    g_array_set_size(draft->rhs, first + count);
    for (size_t i = 0; i < count; i++)
        g_ptr_array_add(draft->names, g_strconcat(draft->split->names[states[i]], suffix, NULL));
    return first;
}

void ss_draft_set_constraint(SsDraft *draft, guint unknown, SsExpr residual)
{
    g_array_index(draft->rhs, SsExpr, unknown) = residual;
}

void ss_draft_set_rate(SsDraft *draft, guint unknown, SsExpr rate)
{
    SsEntry one = {unknown, unknown, SS_ONE};
    g_array_append_val(draft->mass, one);
    g_array_index(draft->rhs, SsExpr, unknown) = rate;
}

void ss_draft_set_fast(SsDraft *draft, guint unknown, size_t j, SsExpr rhs)
{
    if (draft->split->is_algebraic[j])
        ss_draft_set_constraint(draft, unknown, rhs);
    else
        ss_draft_set_rate(draft, unknown, rhs);
}

/* s = εt, so that du/dt = ε du/ds. */
static void return_to_fast_time(SsDraft *draft)
{
    SsGraph *graph = draft->graph;
    SsExpr *rhs = &g_array_index(draft->rhs, SsExpr, 0);
    SsExpr eps = ss_param(graph, draft->split->small);
    SsExpr from = SS_TIME, to = ss_mul(graph, eps, SS_TIME);
    ss_substitute(graph, rhs, draft->rhs->len, &from, &to, 1, rhs);
    for (guint k = 0; k < draft->mass->len; k++) {
        guint row = g_array_index(draft->mass, SsEntry, k).row;
        rhs[row] = ss_mul(graph, eps, rhs[row]);
    }
}

static int by_row(gconstpointer a, gconstpointer b)
{
    const SsEntry *left = a, *right = b;
    return (left->row > right->row) - (left->row < right->row);
}

SsSystem *ss_draft_finish(SsDraft *draft, SsDraftTime time, size_t extra)
{
    if (time == SS_DRAFT_SLOW_TIME && draft->split->fast_time)
        return_to_fast_time(draft);

    gboolean has_constraints = draft->mass->len < draft->rhs->len;
    g_array_sort(draft->mass, by_row);
    SsEquations equations = {
        .n = draft->rhs->len,
        .n_parameters = ss_split_origin_index(draft->split) + 1 + extra,
        .names = (const char *const *)draft->names->pdata,
        .rhs = &g_array_index(draft->rhs, SsExpr, 0),
        .mass = has_constraints ? &g_array_index(draft->mass, SsEntry, 0) : NULL,
        .n_mass = has_constraints ? draft->mass->len : 0,
    };
    SsSystem *system = NULL;
    if (ss_graph_is_full(draft->graph))
        ss_graph_free(draft->graph);
    else
        system = ss_system_new(draft->graph, &equations);

    g_array_unref(draft->rhs);
    g_array_unref(draft->mass);
    g_ptr_array_unref(draft->names);
    g_free(draft);
    return system;
}

void ss_draft_release(gpointer system)
{
    if (system)
        ss_system_unref(system);
}
