/* The inside of a tape, shared by its compiler and its evaluator.
 *
 * Registers hold t and three constants, then the states, then numbers, parameters and what follows
 * from them, and last the temporaries, which are reused. */
#pragma once

#include "expr/tape.h"

enum {
    SS_TIME_REGISTER,
    SS_ZERO_REGISTER,
    SS_ONE_REGISTER,
    SS_MINUS_ONE_REGISTER,
    SS_FIRST_STATE_REGISTER,
};

/* Instructions beyond the graph's own operations. They stand for every sum, difference, product
 * and negation too, and differ only in signs, so that most of a tape runs without a jump. */
enum {
    SS_CODE_MUL_ADD = SS_OP_COUNT, /* a b + c */
    SS_CODE_MUL_SUB,               /* a b − c */
    SS_CODE_SUB_MUL,               /* c − a b */
};

/* SS_OP_PARAM reads parameter a. All else names registers. */
typedef struct {
    guint32 code, target, a, b, c;
} SsInstruction;

struct SsTape {
    size_t n_states;    /* one more than the highest state in use */
    size_t n_registers; /* all of them */
    GArray *numbers;    /* double: the initial content of the registers after the states */
    GArray *setup;      /* SsInstruction: run when the parameters are set */
    GArray *body;       /* SsInstruction: run for each point */
    GArray *outputs;    /* guint32: registers */
    GPtrArray *tables;
};

struct SsEvaluator {
    SsTape *tape;
    /* Copies of the registers in other forms, made on first use. */
    SsLanes *wide;
    gpointer wide_block;
    SsInterval *bounds;
    double registers[];
};
