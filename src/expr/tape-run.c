/* Runs a tape, for one point or for several side by side. */
#include "expr/tape-code.h"

#include <math.h>
#include <string.h>

#define LANES 4

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

struct SsEvaluator {
    SsTape *tape;
    double *registers;
    Lanes *wide; /* made for the first batch */
};

static double apply(const SsTape *tape, const SsInstruction *i, double a, double b, double c)
{
    if (i->code == SS_OP_LOOKUP)
        return ss_table_entry(g_ptr_array_index(tape->tables, (guint)a), b);
    return ss_op_apply(i->code, a, b, c);
}

/* The arithmetic, which reads the same for one number and for lanes of them. */
#define ARITHMETIC_CASES(r, i)                                                                     \
    case SS_OP_NEG:                                                                                \
        (r)[(i)->target] = -(r)[(i)->a];                                                           \
        break;                                                                                     \
    case SS_OP_ADD:                                                                                \
        (r)[(i)->target] = (r)[(i)->a] + (r)[(i)->b];                                              \
        break;                                                                                     \
    case SS_OP_SUB:                                                                                \
        (r)[(i)->target] = (r)[(i)->a] - (r)[(i)->b];                                              \
        break;                                                                                     \
    case SS_OP_MUL:                                                                                \
        (r)[(i)->target] = (r)[(i)->a] * (r)[(i)->b];                                              \
        break;                                                                                     \
    case SS_OP_DIV:                                                                                \
        (r)[(i)->target] = (r)[(i)->a] / (r)[(i)->b];                                              \
        break;                                                                                     \
    case SS_CODE_MUL_ADD:                                                                          \
        (r)[(i)->target] = (r)[(i)->a] * (r)[(i)->b] + (r)[(i)->c];                                \
        break;                                                                                     \
    case SS_CODE_MUL_SUB:                                                                          \
        (r)[(i)->target] = (r)[(i)->a] * (r)[(i)->b] - (r)[(i)->c];                                \
        break;                                                                                     \
    case SS_CODE_SUB_MUL:                                                                          \
        (r)[(i)->target] = (r)[(i)->c] - (r)[(i)->a] * (r)[(i)->b];                                \
        break;

static void run_code(const SsTape *tape, const GArray *code, const double *parameters, double *r)
{
    for (guint k = 0; k < code->len; k++) {
        const SsInstruction *i = &g_array_index(code, SsInstruction, k);
        switch (i->code) {
            ARITHMETIC_CASES(r, i)
        case SS_OP_PARAM:
            r[i->target] = parameters ? parameters[i->a] : NAN;
            break;
        default:
            r[i->target] = apply(tape, i, r[i->a], r[i->b], r[i->c]);
        }
    }
}

static void run_lanes(const SsTape *tape, size_t used, Lanes *r)
{
    for (guint k = 0; k < tape->body->len; k++) {
        const SsInstruction *i = &g_array_index(tape->body, SsInstruction, k);
        switch (i->code) {
            ARITHMETIC_CASES(r, i)
        default:
            for (size_t p = 0; p < used; p++)
                r[i->target][p] = apply(tape, i, r[i->a][p], r[i->b][p], r[i->c][p]);
        }
    }
}

SsEvaluator *ss_evaluator_new(const SsTape *tape, const double *parameters)
{
    SsEvaluator *evaluator = g_new0(SsEvaluator, 1);
    evaluator->tape = ss_tape_ref(tape);
    evaluator->registers = g_new0(double, tape->n_registers);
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
    g_free(evaluator->registers);
    g_free(evaluator->wide);
    g_free(evaluator);
}

void ss_evaluator_set_parameters(SsEvaluator *evaluator, const double *parameters)
{
    run_code(evaluator->tape, evaluator->tape->setup, parameters, evaluator->registers);
    g_clear_pointer(&evaluator->wide, g_free);
}

gboolean ss_evaluator_run(SsEvaluator *evaluator, double t, const double *y, double *out)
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
        finite &= isfinite(out[i]) != 0;
    }
    return finite;
}

static Lanes *wide_registers(SsEvaluator *evaluator)
{
    if (!evaluator->wide) {
        evaluator->wide = g_new(Lanes, evaluator->tape->n_registers);
        for (size_t i = 0; i < evaluator->tape->n_registers; i++)
            for (size_t p = 0; p < LANES; p++)
                evaluator->wide[i][p] = evaluator->registers[i];
    }
    return evaluator->wide;
}

gboolean ss_evaluator_run_batch(SsEvaluator *evaluator, size_t points, const double *t,
                                const double *y, double *out)
{
    const SsTape *tape = evaluator->tape;
    Lanes *r = wide_registers(evaluator);
    gboolean finite = TRUE;
    for (size_t first = 0; first < points; first += LANES) {
        const size_t used = MIN(LANES, points - first);
        for (size_t p = 0; p < used; p++) {
            r[SS_TIME_REGISTER][p] = t[first + p];
            for (size_t i = 0; i < tape->n_states; i++)
                r[SS_FIRST_STATE_REGISTER + i][p] = y[i * points + first + p];
        }
        run_lanes(tape, used, r);
        for (guint i = 0; i < tape->outputs->len; i++) {
            for (size_t p = 0; p < used; p++) {
                const double value = r[g_array_index(tape->outputs, guint32, i)][p];
                out[i * points + first + p] = value;
                finite &= isfinite(value) != 0;
            }
        }
    }
    return finite;
}
