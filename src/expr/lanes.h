/* Four numbers side by side, for vector instructions. */
#pragma once

#include <stdlib.h> /* defines __GLIBC__ */

#define SS_LANES 4

typedef double SsLanes
    __attribute__((vector_size(SS_LANES * sizeof(double)), aligned(sizeof(double))));

typedef unsigned long long SsLaneBits __attribute__((vector_size(sizeof(SsLanes))));

#define SS_SPLAT(x) ((SsLanes){(x), (x), (x), (x)})

/* Compiles a function also for AVX2 with FMA; the loader picks the best that the processor has.
 * The sanitizers are not yet running at that moment. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 &&          \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define SS_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define SS_VECTORIZED
#endif

/* For the parts of such a function. */
#define SS_KERNEL static inline __attribute__((always_inline))

/* The first aligned place in a block that was allocated with this many bytes to spare. */
#define SS_LANES_PADDING 64
SsLanes *ss_lanes_align(void *block);
