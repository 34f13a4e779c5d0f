#include "numeric/parallel.h"

#include <unistd.h>

#define GIVING_WAY 7 /* in steps of nice(): a fifth of the share of a thread that does not */

static _Thread_local gboolean gives_way;

void ss_thread_give_way(void)
{
    gives_way = TRUE;
#ifdef __linux__ /* where each thread has a priority of its own */
    if (nice(GIVING_WAY) == -1)
        g_debug("The thread keeps its priority.");
#endif
}

/* Counted, since a pool thread may get to it only after the caller has finished and left. */
typedef struct {
    SsParallelFunc work;
    gpointer data;
    GMutex lock;
    GCond finished;
    size_t count, begun, done;
} Loop;

static void clear_loop(gpointer data)
{
    Loop *loop = data;
    g_mutex_clear(&loop->lock);
    g_cond_clear(&loop->finished);
}

/* Called, and returns, with the lock held. */
static void take_pieces(Loop *loop)
{
    while (loop->begun < loop->count) {
        const size_t index = loop->begun++;
        g_mutex_unlock(&loop->lock);
        loop->work(index, loop->data);
        g_mutex_lock(&loop->lock);
        if (++loop->done == loop->count)
            g_cond_signal(&loop->finished);
    }
}

static void help(gpointer data, gpointer is_humble)
{
    gives_way = is_humble != NULL;
    Loop *loop = data;
    g_mutex_lock(&loop->lock);
    take_pieces(loop);
    g_mutex_unlock(&loop->lock);
    g_atomic_rc_box_release_full(loop, clear_loop);
}

/* An exclusive pool starts its threads at once, so that they inherit the caller's priority. */
static GThreadPool *shared_pool(void)
{
    static GMutex lock;
    static GThreadPool *pools[2];
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    if (!pools[gives_way])
        pools[gives_way] =
            g_thread_pool_new(help, GINT_TO_POINTER(gives_way),
                              (gives_way ? 1 : 4) * (int)g_get_num_processors(), gives_way, NULL);
    return pools[gives_way];
}

void ss_parallel_for(size_t count, SsParallelFunc work, gpointer data)
{
    const size_t threads = count > 1 ? MIN(count, g_get_num_processors()) : 1;
    Loop *loop = g_atomic_rc_box_new0(Loop);
    g_mutex_init(&loop->lock);
    g_cond_init(&loop->finished);

    g_mutex_lock(&loop->lock);
    loop->work = work;
    loop->data = data;
    loop->count = count;
    for (size_t i = 1; i < threads; i++)
        g_thread_pool_push(shared_pool(), g_atomic_rc_box_acquire(loop), NULL);
    take_pieces(loop);
    while (loop->done < count)
        g_cond_wait(&loop->finished, &loop->lock);
    g_mutex_unlock(&loop->lock);
    g_atomic_rc_box_release_full(loop, clear_loop);
}
