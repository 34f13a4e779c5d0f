/* Writes the benchmark's right-hand sides and Jacobians as C, with the parameters as constants. */
#include "benchmark/problems.h"

#include <stdio.h>

static void write_body(const SsGraph *graph, const SsExpr *roots, size_t count,
                       const double *parameters)
{
    g_autoptr(GArray) nodes = ss_graph_reachable(graph, roots, count);
    for (guint i = 0; i < nodes->len; i++) {
        const SsExpr e = g_array_index(nodes, SsExpr, i);
        const SsNode node = ss_graph_node(graph, e);
        printf("    const double v%u = ", e);
        if (node.op == SS_OP_CONST || node.op == SS_OP_PARAM)
            printf("%a;\n", node.op == SS_OP_CONST ? node.value : parameters[node.index]);
        else if (node.op == SS_OP_STATE)
            printf("y[%u];\n", node.index);
        else if (node.op == SS_OP_NEG)
            printf("-v%u;\n", node.operand[0]);
        else if (node.op >= SS_OP_ADD && node.op <= SS_OP_DIV)
            printf("v%u %s v%u;\n", node.operand[0], ss_op_name(node.op), node.operand[1]);
        else
            g_error("The benchmark's equations are rational and autonomous.");
    }
    for (size_t i = 0; i < count; i++)
        printf("    out[%zu] = v%u;\n", i, roots[i]);
    printf("    return 0;\n}\n\n");
}

int main(void)
{
    g_autoptr(GString) table = g_string_new("const gsl_odeiv2_system peers[] = {\n");
    printf("#include <gsl/gsl_odeiv2.h>\n#include <string.h>\n\n");
    for (int k = 0; k < N_BENCHMARKS; k++) {
        g_autoptr(SsProblem) problem = benchmark_problem(&benchmarks[k]);
        const SsSystem *system = ss_system_explicit(problem->system);
        const size_t n = system->equations.n;
        g_autoptr(SsGraph) graph = ss_graph_copy(system->graph);
        g_autofree SsExpr *leaves = ss_state_leaves(graph, n), *jacobian = g_new0(SsExpr, n * n);
        for (size_t e = 0; e < n * n; e++)
            jacobian[e] = ss_derive(graph, system->equations.rhs[e / n], leaves[e % n]);
        printf("static int f%d(double t, const double *y, double *out, void *data)\n{\n", k);
        write_body(graph, system->equations.rhs, n, problem->parameters);
        printf(
            "static int j%d(double t, const double *y, double *out, double *by_t, void *data)\n{\n",
            k);
        printf("    memset(by_t, 0, %zu * sizeof *by_t);\n", n);
        write_body(graph, jacobian, n * n, problem->parameters);
        g_string_append_printf(table, "    {f%d, j%d, %zu, NULL},\n", k, k, n);
    }
    printf("%s};\n", table->str);
    return 0;
}
