/* The derivative of a single operation, on which derivatives and series are built. */
#pragma once

#include "expr/graph.h"

/* The rate of `value` = op(operands), given the rates of the operands. */
SsExpr ss_chain_rule(SsGraph *graph, SsOp op, SsExpr value, const SsExpr *operands,
                     const SsExpr *rates);
