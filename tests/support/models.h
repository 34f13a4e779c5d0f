/* Models, problems and solutions from text. Anything faulty fails the test. */
#pragma once

#include "methods/table.h"

/* `model` is the name of a built-in model, or a model's text. */
SsModel *load_model(const char *model);
SsProblem *load_problem(const char *model);

/* Sets a parameter or an initial value. */
void set_value(SsProblem *problem, const char *name, double value);

/* `method` is an identifier followed by options: "irk family=gauss stages=2". */
const SsMethod *find_method(const char *method, SsOptions **options);

/* The solution, whatever its outcome. */
SsSolution *try_method(const SsProblem *problem, const char *method);

/* The solution, which must be SS_SOLVED. */
SsSolution *solve_with(const SsProblem *problem, const char *method);

/* Why the method cannot begin. */
char *objection_of(const SsProblem *problem, const char *method);

/* A column of the problem's model at t. */
double value_at(const SsProblem *problem, const SsSolution *solution, const char *name, double t);

#define assert_mentions(text, part) check_mentions(text, part, __FILE__, __LINE__)
void check_mentions(const char *text, const char *part, const char *file, int line);
