#include "experiment/worker.h"

#include "numeric/parallel.h"

struct SsJob {
    SsWorker *worker;
    SsJobFunc run;
    gpointer input;
    GDestroyNotify destroy_input;
    GCancellable *cancellable;
    gint64 began;
    gboolean has_grace;
    gboolean superseded; /* what it still publishes is dropped */
};

/* Counted: the owner, the thread and each pending source hold a reference. */
struct SsWorker {
    SsDeliverFunc deliver;
    gpointer data;
    GDestroyNotify destroy_output;
    GMainContext *context;
    GSource *deadline; /* the owner's thread alone uses it */

    GMutex lock; /* guards what follows, and the jobs' flags */
    GCond changed;
    SsJob *waiting, *running;
    gpointer output; /* published, and not yet delivered */
    gboolean has_output, has_thread, closed;
    gboolean gives_way;
};

static void free_job(SsJob *job)
{
    if (!job)
        return;
    if (job->destroy_input)
        job->destroy_input(job->input);
    g_object_unref(job->cancellable);
    g_free(job);
}

static void drop_output(SsWorker *worker, gpointer output)
{
    if (output && worker->destroy_output)
        worker->destroy_output(output);
}

static void clear_worker(gpointer data)
{
    SsWorker *worker = data;
    g_main_context_unref(worker->context);
    g_mutex_clear(&worker->lock);
    g_cond_clear(&worker->changed);
}

static void release(gpointer worker)
{
    g_atomic_rc_box_release_full(worker, clear_worker);
}

SsWorker *ss_worker_new(SsDeliverFunc deliver, gpointer data, GDestroyNotify destroy_output)
{
    SsWorker *worker = g_atomic_rc_box_new0(SsWorker);
    worker->deliver = deliver;
    worker->data = data;
    worker->destroy_output = destroy_output;
    worker->context = g_main_context_ref_thread_default();
    g_mutex_init(&worker->lock);
    g_cond_init(&worker->changed);
    return worker;
}

void ss_worker_give_way(SsWorker *worker)
{
    g_return_if_fail(!worker->has_thread);
    worker->gives_way = TRUE;
}

static gpointer serve(gpointer data)
{
    SsWorker *worker = data;
    if (worker->gives_way)
        ss_thread_give_way();
    g_mutex_lock(&worker->lock);
    while (!worker->closed) {
        if (!worker->waiting) {
            g_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        SsJob *job = worker->running = g_steal_pointer(&worker->waiting);
        job->began = g_get_monotonic_time();
        g_mutex_unlock(&worker->lock);
        job->run(job, job->input);

        g_mutex_lock(&worker->lock);
        worker->running = NULL;
        g_cond_broadcast(&worker->changed);
        g_mutex_unlock(&worker->lock);
        free_job(job);
        g_mutex_lock(&worker->lock);
    }
    g_mutex_unlock(&worker->lock);
    release(worker);
    return NULL;
}

/* With the lock held. */
static void supersede_running(SsWorker *worker)
{
    if (!worker->running)
        return;
    worker->running->superseded = TRUE;
    g_cancellable_cancel(worker->running->cancellable);
    g_cond_broadcast(&worker->changed);
}

static void clear_deadline(SsWorker *worker)
{
    if (worker->deadline)
        g_source_destroy(worker->deadline);
    g_clear_pointer(&worker->deadline, g_source_unref);
}

static gboolean on_deadline(gpointer data)
{
    SsWorker *worker = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&worker->lock);
    /* Each request sets the deadline anew, so with none waiting the running job is the newest. */
    if (worker->waiting)
        supersede_running(worker);
    return G_SOURCE_REMOVE;
}

/* With the lock held. */
static void limit_running(SsWorker *worker, guint grace_ms)
{
    const SsJob *job = worker->running;
    if (!job)
        return;
    const gint64 left_ms = grace_ms - (g_get_monotonic_time() - job->began) / 1000;
    if (left_ms <= 0 || !job->has_grace) {
        supersede_running(worker);
        return;
    }
    worker->deadline = g_timeout_source_new((guint)left_ms);
    g_source_set_callback(worker->deadline, on_deadline, worker, NULL);
    g_source_attach(worker->deadline, worker->context);
}

void ss_worker_submit(SsWorker *worker, SsJobFunc run, gpointer input, GDestroyNotify destroy_input,
                      guint grace_ms)
{
    SsJob *job = g_new(SsJob, 1);
    *job = (SsJob){worker, run, input, destroy_input, g_cancellable_new(), .has_grace = TRUE};
    clear_deadline(worker);

    g_mutex_lock(&worker->lock);
    SsJob *replaced = worker->waiting;
    worker->waiting = job;
    limit_running(worker, grace_ms);
    if (!worker->has_thread)
        g_thread_unref(g_thread_new("worker", serve, g_atomic_rc_box_acquire(worker)));
    worker->has_thread = TRUE;
    g_cond_broadcast(&worker->changed);
    g_mutex_unlock(&worker->lock);
    free_job(replaced);
}

void ss_worker_stop(SsWorker *worker)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&worker->lock);
    if (worker->waiting)
        supersede_running(worker);
    const SsJob *newest = worker->waiting ? worker->waiting : worker->running;
    if (newest)
        g_cancellable_cancel(newest->cancellable);
    g_cond_broadcast(&worker->changed);
}

void ss_worker_free(SsWorker *worker)
{
    if (!worker)
        return;
    clear_deadline(worker);
    g_mutex_lock(&worker->lock);
    worker->closed = TRUE;
    supersede_running(worker);
    SsJob *waiting = g_steal_pointer(&worker->waiting);
    gpointer output = g_steal_pointer(&worker->output);
    g_cond_broadcast(&worker->changed);
    g_mutex_unlock(&worker->lock);
    free_job(waiting);
    drop_output(worker, output);
    release(worker);
}

gboolean ss_worker_is_busy(const SsWorker *worker)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new((GMutex *)&worker->lock);
    return worker->waiting || worker->running || worker->has_output;
}

GCancellable *ss_job_cancellable(const SsJob *job)
{
    return job->cancellable;
}

static gboolean deliver_output(gpointer data)
{
    SsWorker *worker = data;
    g_mutex_lock(&worker->lock);
    gpointer output = g_steal_pointer(&worker->output);
    const gboolean is_due = worker->has_output && !worker->closed;
    worker->has_output = FALSE;
    g_mutex_unlock(&worker->lock);
    if (is_due)
        worker->deliver(output, worker->data);
    drop_output(worker, output);
    return G_SOURCE_REMOVE;
}

void ss_worker_await(SsWorker *worker, guint milliseconds)
{
    const gint64 until = g_get_monotonic_time() + milliseconds * G_TIME_SPAN_MILLISECOND;
    g_mutex_lock(&worker->lock);
    while (worker->waiting || worker->running)
        if (!g_cond_wait_until(&worker->changed, &worker->lock, until))
            break;
    g_mutex_unlock(&worker->lock);
    deliver_output(worker);
}

void ss_job_publish(SsJob *job, gpointer output)
{
    SsWorker *worker = job->worker;
    gpointer unwanted = output;
    g_mutex_lock(&worker->lock);
    if (!job->superseded) {
        unwanted = worker->output;
        worker->output = output;
        if (!worker->has_output) {
            /* Ahead of redrawing, so that the next frame shows it. */
            g_autoptr(GSource) source = g_idle_source_new();
            g_source_set_priority(source, G_PRIORITY_HIGH_IDLE);
            g_source_set_callback(source, deliver_output, g_atomic_rc_box_acquire(worker), release);
            g_source_attach(source, worker->context);
        }
        worker->has_output = TRUE;
    }
    g_mutex_unlock(&worker->lock);
    drop_output(worker, unwanted);
}

void ss_job_pause(SsJob *job, guint milliseconds)
{
    SsWorker *worker = job->worker;
    const gint64 until = g_get_monotonic_time() + milliseconds * G_TIME_SPAN_MILLISECOND;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&worker->lock);
    job->has_grace = FALSE;
    if (worker->waiting)
        supersede_running(worker);
    while (!g_cancellable_is_cancelled(job->cancellable))
        if (!g_cond_wait_until(&worker->changed, &worker->lock, until))
            break;
}
