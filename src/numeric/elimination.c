#include "numeric/elimination.h"

#include "expr/lanes.h"

#include <math.h>
#include <string.h>

#define EMPTY G_MAXUINT16

typedef struct {
    size_t n;
    guint16 slot[SS_ELIMINATION_LIMIT][SS_ELIMINATION_LIMIT];
    gboolean done[SS_ELIMINATION_LIMIT];
} Shape;

/* The rows below p, or the columns to its right, that are still to be eliminated. */
static guint16 list_neighbours(const Shape *shape, size_t p, gboolean below, guint16 *list)
{
    guint16 count = 0;
    for (size_t k = 0; k < shape->n; k++)
        if (k != p && !shape->done[k] && (below ? shape->slot[k][p] : shape->slot[p][k]) != EMPTY)
            list[count++] = (guint16)k;
    return count;
}

/* Markowitz's rule. */
static guint16 choose_pivot(const Shape *shape)
{
    guint16 best = 0, list[SS_ELIMINATION_LIMIT];
    guint least = G_MAXUINT;
    for (size_t p = 0; p < shape->n; p++) {
        if (shape->done[p])
            continue;
        const guint cost = (guint)list_neighbours(shape, p, TRUE, list) *
                           (guint)list_neighbours(shape, p, FALSE, list);
        if (cost < least) {
            least = cost;
            best = (guint16)p;
        }
    }
    return best;
}

static SsUpdate *finish(GArray *updates, size_t *count)
{
    *count = updates->len;
    return (SsUpdate *)(gpointer)g_array_free(updates, FALSE);
}

SsElimination *ss_elimination_new(const SsPattern *pattern)
{
    const size_t n = pattern->n;
    if (n > SS_ELIMINATION_LIMIT)
        return NULL;
    Shape shape = {.n = n};
    memset(shape.slot, 0xff, sizeof shape.slot);
    for (size_t j = 0; j < n; j++)
        for (int k = pattern->column_start[j]; k < pattern->column_start[j + 1]; k++)
            shape.slot[pattern->row[k]][j] = (guint16)k;

    SsElimination *plan = g_new0(SsElimination, 1);
    *plan = (SsElimination){.n = n,
                            .n_slots = pattern->n_entries,
                            .pivots = g_new(SsPivot, n),
                            .scaled = g_new(guint16, n * n)};
    GArray *updates = g_array_new(FALSE, FALSE, sizeof(SsUpdate));
    GArray *forward = g_array_new(FALSE, FALSE, sizeof(SsUpdate));
    GArray *backward = g_array_new(FALSE, FALSE, sizeof(SsUpdate));
    guint16 *scaled = plan->scaled, below[SS_ELIMINATION_LIMIT], right[SS_ELIMINATION_LIMIT];
    for (size_t k = 0; k < n; k++) {
        const guint16 p = choose_pivot(&shape);
        const SsPivot pivot = {p, shape.slot[p][p], list_neighbours(&shape, p, TRUE, below),
                               list_neighbours(&shape, p, FALSE, right)};
        for (size_t i = 0; i < pivot.n_below; i++) {
            const guint16 factor = *scaled++ = shape.slot[below[i]][p];
            g_array_append_val(forward, ((SsUpdate){below[i], factor, p}));
            for (size_t j = 0; j < pivot.n_right; j++) {
                guint16 *target = &shape.slot[below[i]][right[j]];
                *target = *target == EMPTY ? (guint16)plan->n_slots++ : *target;
                g_array_append_val(updates, ((SsUpdate){*target, factor, shape.slot[p][right[j]]}));
            }
        }
        for (size_t j = 0; j < pivot.n_right; j++)
            *scaled++ = shape.slot[p][right[j]];
        plan->pivots[k] = pivot;
        shape.done[p] = TRUE;
    }
    /* By columns, so that successive updates do not wait for one another. */
    for (size_t k = n; k-- > 0;) {
        for (size_t i = k; i-- > 0;) {
            const guint16 row = plan->pivots[i].row, column = plan->pivots[k].row;
            if (shape.slot[row][column] != EMPTY)
                g_array_append_val(backward, ((SsUpdate){row, shape.slot[row][column], column}));
        }
    }
    plan->updates = finish(updates, &plan->n_updates);
    plan->forward = finish(forward, &plan->n_forward);
    plan->backward = finish(backward, &plan->n_backward);
    return plan;
}

void ss_elimination_free(SsElimination *elimination)
{
    if (!elimination)
        return;
    g_free(elimination->pivots);
    g_free(elimination->scaled);
    g_free(elimination->updates);
    g_free(elimination->forward);
    g_free(elimination->backward);
    g_free(elimination);
}

SS_KERNEL void apply(const SsUpdate *update, size_t count, const double *a, double *x)
{
    for (size_t k = 0; k < count; k++)
        x[update[k].target] -= a[update[k].factor] * x[update[k].source];
}

SS_VECTORIZED int ss_elimination_factor(const SsElimination *elimination, double *a)
{
    double most[SS_ELIMINATION_LIMIT];
    for (size_t k = 0; k < elimination->n; k++)
        most[k] = SS_MOST_PIVOT_GROWTH * fabs(a[elimination->pivots[k].slot]);
    const guint16 *scaled = elimination->scaled;
    size_t done = 0;
    int sign = 1;
    for (size_t k = 0; k < elimination->n; k++) {
        const SsPivot pivot = elimination->pivots[k];
        if (!(fabs(a[pivot.slot]) < most[k] && fabs(a[pivot.slot]) > DBL_MIN))
            return 0;
        const double inverse = a[pivot.slot] = 1 / a[pivot.slot];
        sign = inverse < 0 ? -sign : sign;
        for (size_t i = 0; i < pivot.n_below; i++)
            a[*scaled++] *= inverse;
        for (const size_t end = done + (size_t)pivot.n_below * pivot.n_right; done < end; done++)
            apply(&elimination->updates[done], 1, a, a);
        for (size_t i = 0; i < pivot.n_right; i++)
            a[*scaled++] *= inverse;
    }
    return sign;
}

SS_VECTORIZED void ss_elimination_solve(const SsElimination *elimination, const double *a,
                                        double *x)
{
    apply(elimination->forward, elimination->n_forward, a, x);
    for (size_t k = 0; k < elimination->n; k++)
        x[elimination->pivots[k].row] *= a[elimination->pivots[k].slot];
    apply(elimination->backward, elimination->n_backward, a, x);
}
