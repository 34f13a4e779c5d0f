/* Runs a tape, for one point or for several side by side. */
#include "expr/tape-code.h"

#include <math.h>
#include <string.h>

static double apply(const SsTape *tape, guint code, double a, double b, double c)
{
    if (code == SS_OP_EXP)
        return exp(a);
    if (code == SS_OP_LOOKUP)
        return ss_table_entry(g_ptr_array_index(tape->tables, (guint)a), b);
    return ss_op_apply(code, a, b, c);
}

typedef double Pair __attribute__((vector_size(2 * sizeof(double))));
typedef guint64 PairBits __attribute__((vector_size(sizeof(Pair))));

#define SIGN (G_GUINT64_CONSTANT(1) << 63)

/* What to flip in a and in c, from SS_CODE_MUL_ADD on. */
static const guint64 signs[][2] = {{0, 0}, {0, SIGN}, {SIGN, 0}};

/* By way of a pair, which keeps the number in the floating-point unit. */
SS_KERNEL double flipped(double x, guint64 sign)
{
    return ((Pair)((PairBits)(Pair){x, x} ^ sign))[0];
}

SS_KERNEL void run_code(const SsTape *tape, const GArray *code, const double *parameters, double *r)
{
    const SsInstruction *i = (const SsInstruction *)(gconstpointer)code->data;
    for (const SsInstruction *end = i + code->len; i < end; i++) {
        if (G_LIKELY(i->code >= SS_CODE_MUL_ADD)) {
            const guint64 *sign = signs[(size_t)i->code - SS_CODE_MUL_ADD];
            r[i->target] = flipped(r[i->a], sign[0]) * r[i->b] + flipped(r[i->c], sign[1]);
        } else if (i->code == SS_OP_DIV) {
            r[i->target] = r[i->a] / r[i->b];
        } else if (i->code == SS_OP_PARAM) {
            r[i->target] = parameters ? parameters[i->a] : NAN;
        } else {
            r[i->target] = apply(tape, i->code, r[i->a], r[i->b], r[i->c]);
        }
    }
}

SS_KERNEL void run_groups(const SsTape *tape, size_t groups, size_t used, SsLanes *r)
{
    const SsInstruction *i = (const SsInstruction *)(gconstpointer)tape->body->data;
    for (const SsInstruction *end = i + tape->body->len; i < end; i++) {
        SsLanes *target = r + (size_t)SS_MAX_GROUPS * i->target;
        const SsLanes *a = r + (size_t)SS_MAX_GROUPS * i->a, *b = r + (size_t)SS_MAX_GROUPS * i->b;
        const SsLanes *c = r + (size_t)SS_MAX_GROUPS * i->c;
        if (G_LIKELY(i->code >= SS_CODE_MUL_ADD)) {
            const guint64 *sign = signs[(size_t)i->code - SS_CODE_MUL_ADD];
            for (size_t g = 0; g < groups; g++)
                target[g] = (SsLanes)((SsLaneBits)a[g] ^ sign[0]) * b[g] +
                            (SsLanes)((SsLaneBits)c[g] ^ sign[1]);
        } else if (i->code == SS_OP_DIV) {
            for (size_t g = 0; g < groups; g++)
                target[g] = a[g] / b[g];
        } else {
            for (size_t g = 0; g < groups; g++) {
                SsLanes result = {0};
                for (size_t p = 0; p < SS_LANES && g * SS_LANES + p < used; p++)
                    result[p] = apply(tape, i->code, a[g][p], b[g][p], c[g][p]);
                target[g] = result;
            }
        }
    }
}

SsEvaluator *ss_evaluator_new(const SsTape *tape, const double *parameters)
{
    SsEvaluator *evaluator = g_malloc0(sizeof *evaluator + tape->n_registers * sizeof(double));
    evaluator->tape = ss_tape_ref(tape);
    evaluator->registers[SS_ONE_REGISTER] = 1;
    evaluator->registers[SS_MINUS_ONE_REGISTER] = -1;
    double *numbers = evaluator->registers + SS_FIRST_STATE_REGISTER + tape->n_states;
    for (guint i = 0; i < tape->numbers->len; i++)
        numbers[i] = g_array_index(tape->numbers, double, i);
    ss_evaluator_set_parameters(evaluator, parameters);
    return evaluator;
}

void ss_evaluator_free(SsEvaluator *evaluator)
{
    if (!evaluator)
        return;
    ss_tape_unref(evaluator->tape);
    g_free(evaluator->wide_block);
    g_free(evaluator->bounds);
    g_free(evaluator);
}

void ss_evaluator_set_parameters(SsEvaluator *evaluator, const double *parameters)
{
    run_code(evaluator->tape, evaluator->tape->setup, parameters, evaluator->registers);
    evaluator->wide = NULL;
    g_clear_pointer(&evaluator->bounds, g_free);
}

SS_VECTORIZED gboolean ss_evaluator_run(SsEvaluator *evaluator, double t, const double *y,
                                        double *out)
{
    const SsTape *tape = evaluator->tape;
    double *r = evaluator->registers;
    r[SS_TIME_REGISTER] = t;
    for (size_t i = 0; i < tape->n_states; i++)
        r[SS_FIRST_STATE_REGISTER + i] = y[i];
    run_code(tape, tape->body, NULL, r);

    gboolean finite = TRUE;
    for (guint i = 0; i < tape->outputs->len; i++) {
        out[i] = r[g_array_index(tape->outputs, guint32, i)];
        finite &= fabs(out[i]) <= DBL_MAX;
    }
    return finite;
}

SsLanes *ss_lanes_align(gpointer block)
{
    const size_t past = (guintptr)block % SS_LANES_PADDING;
    return (SsLanes *)(gpointer)((char *)block + (past ? SS_LANES_PADDING - past : 0));
}

static SsLanes *wide_registers(SsEvaluator *evaluator)
{
    if (evaluator->wide)
        return evaluator->wide;
    const size_t count = SS_MAX_GROUPS * evaluator->tape->n_registers;
    if (!evaluator->wide_block)
        evaluator->wide_block = g_malloc(count * sizeof(SsLanes) + SS_LANES_PADDING);
    evaluator->wide = ss_lanes_align(evaluator->wide_block);
    for (size_t i = 0; i < count; i++)
        evaluator->wide[i] = SS_SPLAT(evaluator->registers[i / SS_MAX_GROUPS]);
    return evaluator->wide;
}

SS_KERNEL void run_lanes(SsEvaluator *evaluator, size_t groups, size_t used, const SsLanes *t,
                         const SsLanes *y, SsLanes *out)
{
    const SsTape *tape = evaluator->tape;
    SsLanes *r = evaluator->wide ? evaluator->wide : wide_registers(evaluator);
    for (size_t g = 0; g < groups; g++)
        r[g] = t[g];
    for (size_t i = 0; i < tape->n_states; i++)
        for (size_t g = 0; g < groups; g++)
            r[SS_MAX_GROUPS * (SS_FIRST_STATE_REGISTER + i) + g] = y[SS_MAX_GROUPS * i + g];
    run_groups(tape, groups, used, r);
    const guint32 *outputs = (const guint32 *)(gconstpointer)tape->outputs->data;
    for (size_t i = 0, count = tape->outputs->len; i < count; i++)
        for (size_t g = 0; g < groups; g++)
            out[SS_MAX_GROUPS * i + g] = r[(size_t)SS_MAX_GROUPS * outputs[i] + g];
}

SS_VECTORIZED void ss_evaluator_run_lanes(SsEvaluator *evaluator, size_t points, const SsLanes *t,
                                          const SsLanes *y, SsLanes *out)
{
    if (points <= SS_LANES)
        run_lanes(evaluator, 1, points, t, y, out);
    else
        run_lanes(evaluator, SS_MAX_GROUPS, points, t, y, out);
}

/* Points `first` to `first + used` of a batch. */
SS_KERNEL gboolean run_part(SsEvaluator *evaluator, size_t points, size_t first, size_t used,
                            const double *t, const double *y, double *out)
{
    const SsTape *tape = evaluator->tape;
    const size_t bytes = used * sizeof(double);
    SsLanes *r = evaluator->wide;
    memcpy(r, t + first, bytes);
    for (size_t i = 0; i < tape->n_states; i++)
        memcpy(r + SS_MAX_GROUPS * (SS_FIRST_STATE_REGISTER + i), y + i * points + first, bytes);
    run_groups(tape, SS_MAX_GROUPS, used, r);
    gboolean finite = TRUE;
    for (guint i = 0; i < tape->outputs->len; i++) {
        double *row = out + i * points + first;
        memcpy(row, r + (size_t)SS_MAX_GROUPS * g_array_index(tape->outputs, guint32, i), bytes);
        for (size_t p = 0; p < used; p++)
            finite &= fabs(row[p]) <= DBL_MAX;
    }
    return finite;
}

SS_VECTORIZED gboolean ss_evaluator_run_batch(SsEvaluator *evaluator, size_t points,
                                              const double *t, const double *y, double *out)
{
    /* Whole parts have a constant size, so their copies become vector moves. */
    const size_t width = (size_t)SS_MAX_GROUPS * SS_LANES, rest = points % width;
    wide_registers(evaluator);
    gboolean finite = TRUE;
    for (size_t first = 0; first < points - rest; first += width)
        finite &= run_part(evaluator, points, first, width, t, y, out);
    return (rest == 0 || run_part(evaluator, points, points - rest, rest, t, y, out)) && finite;
}
