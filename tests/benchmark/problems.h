/* The benchmark's problems, and the same equations compiled from C for GSL. */
#pragma once

#include "solve/problem.h"

#include <gsl/gsl_odeiv2.h>

typedef struct {
    const char *name, *model;
    double small; /* 0 to keep the model's */
    double end;
    double magnitude; /* the absolute tolerance is this times the relative one */
} Benchmark;

#define N_BENCHMARKS 6
extern const Benchmark benchmarks[N_BENCHMARKS];

SsProblem *benchmark_problem(const Benchmark *benchmark);

/* Written by write-peers, in the order of the problems. */
extern const gsl_odeiv2_system peers[N_BENCHMARKS];

/* The least time of several calls. */
double least_seconds(void (*work)(gpointer data), gpointer data, double budget);
