/* Derivatives, carried forwards from the leaves. Unlike the reverse mode, this never multiplies
 * by a value from a branch that is not taken. */
#include "expr/calculus.h"
#include "expr/chain-rule.h"
#include "expr/walk.h"

/* All gradients of one pass together; about 200 MB. */
#define MAX_PARTIALS 25000000

void ss_derive_along(SsGraph *graph, const SsExpr *roots, size_t count, const SsExpr *leaves,
                     const SsExpr *rates, size_t n_leaves, SsExpr *results)
{
    g_auto(SsWalk) walk = ss_walk(graph, roots, count);
    g_autofree SsExpr *rate = ss_walk_spread(&walk, leaves, rates, n_leaves, SS_NO_EXPR);
    for (size_t i = 0; i < walk.count; i++) {
        if (rate[i] != SS_NO_EXPR)
            continue;
        const SsNode node = ss_graph_node(graph, walk.nodes[i]);
        SsExpr operand_rates[3] = {0};
        ss_walk_gather(&walk, rate, node.operand, ss_op_arity(node.op), operand_rates);
        rate[i] = ss_chain_rule(graph, node.op, walk.nodes[i], node.operand, operand_rates);
    }
    ss_walk_gather(&walk, rate, roots, count, results);
}

SsExpr ss_derive(SsGraph *graph, SsExpr e, SsExpr leaf)
{
    SsExpr result;
    ss_derive_along(graph, &e, 1, &leaf, (const SsExpr[]){SS_ONE}, 1, &result);
    return result;
}

typedef struct {
    guint column;
    SsExpr value;
} Partial;

/* The gradient of the node at place i is partials[start[i] … start[i + 1]), by column. */
typedef struct {
    SsWalk walk;
    GArray *partials;
    guint *start;
} Gradients;

/* Merges the gradients of a node's operands into its own. */
static void add_gradient(SsGraph *graph, Gradients *gradients, SsExpr e)
{
    const SsNode node = ss_graph_node(graph, e);
    const guint arity = ss_op_arity(node.op);
    guint next[3] = {0}, end[3] = {0};
    for (guint k = 0; k < arity; k++) {
        const size_t place = ss_walk_place(&gradients->walk, node.operand[k]);
        next[k] = gradients->start[place];
        end[k] = gradients->start[place + 1];
    }
    for (;;) {
        const Partial *partials = &g_array_index(gradients->partials, Partial, 0);
        guint column = G_MAXUINT;
        for (guint k = 0; k < arity; k++)
            if (next[k] < end[k])
                column = MIN(column, partials[next[k]].column);
        if (column == G_MAXUINT)
            return;
        SsExpr rates[3] = {0};
        for (guint k = 0; k < arity; k++)
            if (next[k] < end[k] && partials[next[k]].column == column)
                rates[k] = partials[next[k]++].value;
        const Partial partial = {column, ss_chain_rule(graph, node.op, e, node.operand, rates)};
        if (partial.value != SS_ZERO)
            g_array_append_val(gradients->partials, partial);
    }
}

static void find_gradients(SsGraph *graph, Gradients *gradients, const SsExpr *leaves,
                           size_t n_leaves)
{
    const SsWalk *walk = &gradients->walk;
    g_autofree guint *numbers = g_new(guint, n_leaves);
    for (size_t k = 0; k < n_leaves; k++)
        numbers[k] = (guint)k;
    g_autofree guint *column = ss_walk_spread(walk, leaves, numbers, n_leaves, G_MAXUINT);

    for (size_t i = 0; i < walk->count; i++) {
        if (gradients->partials->len > MAX_PARTIALS)
            ss_graph_set_full(graph);
        if (ss_graph_is_full(graph))
            return;
        const Partial unit = {column[i], SS_ONE};
        if (column[i] != G_MAXUINT)
            g_array_append_val(gradients->partials, unit);
        else
            add_gradient(graph, gradients, walk->nodes[i]);
        gradients->start[i + 1] = gradients->partials->len;
    }
}

GArray *ss_jacobian(SsGraph *graph, const SsExpr *roots, size_t count, const SsExpr *leaves,
                    size_t n_leaves)
{
    g_auto(SsWalk) walk = ss_walk(graph, roots, count);
    g_autoptr(GArray) partials = g_array_sized_new(FALSE, FALSE, sizeof(Partial), 64);
    g_autofree guint *start = g_new0(guint, walk.count + 1);
    find_gradients(graph, &(Gradients){walk, partials, start}, leaves, n_leaves);

    GArray *entries = g_array_new(FALSE, FALSE, sizeof(SsEntry));
    for (size_t row = 0; row < count && !ss_graph_is_full(graph); row++) {
        const size_t place = ss_walk_place(&walk, roots[row]);
        for (guint k = start[place]; k < start[place + 1]; k++) {
            const Partial partial = g_array_index(partials, Partial, k);
            const SsEntry entry = {(guint)row, partial.column, partial.value};
            g_array_append_val(entries, entry);
        }
        if (entries->len > MAX_PARTIALS)
            ss_graph_set_full(graph);
    }
    return entries;
}
