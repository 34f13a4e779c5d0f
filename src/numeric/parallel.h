/* Independent pieces of work, spread over the processor's cores. */
#pragma once

#include <glib.h>

typedef void (*SsParallelFunc)(size_t index, gpointer data);

/* Calls `work` for each index below `count`, begun in ascending order, and returns when all are
 * done. The calling thread takes part and never waits for a piece to begin, so calls may nest and
 * tiny pieces cost little more than a loop. */
void ss_parallel_for(size_t count, SsParallelFunc work, gpointer data);

/* For good, lets other threads go before this one and its helpers while processors are short. */
void ss_thread_give_way(void);
