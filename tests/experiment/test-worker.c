#include "experiment/worker.h"
#include "numeric/parallel.h"

static void collect(gconstpointer output, gpointer seen)
{
    g_array_append_vals(seen, output, 1);
}

static void wait_until_idle(const SsWorker *worker)
{
    while (ss_worker_is_busy(worker))
        if (!g_main_context_iteration(NULL, FALSE))
            g_usleep(100);
}

static void echo(SsJob *job, gconstpointer input)
{
    ss_job_publish(job, g_memdup2(input, sizeof(int)));
}

static void echo_when_cancelled(SsJob *job, gconstpointer input)
{
    while (!g_cancellable_is_cancelled(ss_job_cancellable(job)))
        g_usleep(100);
    echo(job, input);
}

static void submit(SsWorker *worker, SsJobFunc run, int number, guint grace_ms)
{
    ss_worker_submit(worker, run, g_memdup2(&number, sizeof number), g_free, grace_ms);
}

static void test_newest_wins(void)
{
    g_autoptr(GArray) seen = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(SsWorker) worker = ss_worker_new(collect, seen, g_free);
    for (int i = 1; i <= 5000; i++) {
        submit(worker, echo, i, i % 2 ? 0 : 50);
        g_main_context_iteration(NULL, FALSE);
    }
    wait_until_idle(worker);
    g_assert_cmpint(g_array_index(seen, int, seen->len - 1), ==, 5000);
    for (guint i = 1; i < seen->len; i++)
        g_assert_cmpint(g_array_index(seen, int, i - 1), <, g_array_index(seen, int, i));
}

static void test_overtaken_output_is_dropped(void)
{
    g_autoptr(GArray) seen = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(SsWorker) worker = ss_worker_new(collect, seen, g_free);
    submit(worker, echo_when_cancelled, 1, 0);
    g_usleep(2000);
    submit(worker, echo, 2, 5);
    wait_until_idle(worker);
    g_assert_cmpuint(seen->len, ==, 1);
    g_assert_cmpint(g_array_index(seen, int, 0), ==, 2);
}

static void test_stopped_job_still_delivers(void)
{
    g_autoptr(GArray) seen = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(SsWorker) worker = ss_worker_new(collect, seen, g_free);
    submit(worker, echo_when_cancelled, 7, 0);
    ss_worker_stop(worker);
    wait_until_idle(worker);
    g_assert_cmpuint(seen->len, ==, 1);
    g_assert_cmpint(g_array_index(seen, int, 0), ==, 7);
}

static void test_awaited_output_arrives_once(void)
{
    g_autoptr(GArray) seen = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(SsWorker) worker = ss_worker_new(collect, seen, g_free);
    submit(worker, echo_when_cancelled, 7, 0);
    ss_worker_await(worker, 1);
    g_assert_cmpuint(seen->len, ==, 0);
    ss_worker_stop(worker);
    ss_worker_await(worker, 60000);
    g_assert_cmpuint(seen->len, ==, 1);
    while (g_main_context_iteration(NULL, FALSE))
        continue;
    g_assert_cmpuint(seen->len, ==, 1);
}

static void test_nothing_arrives_after_freeing(void)
{
    g_autoptr(GArray) seen = g_array_new(FALSE, FALSE, sizeof(int));
    for (int i = 0; i < 100; i++) {
        g_autoptr(SsWorker) worker = ss_worker_new(collect, seen, g_free);
        submit(worker, i % 2 ? echo : echo_when_cancelled, i, 0);
        g_usleep(10 * (gulong)i);
    }
    for (int i = 0; i < 200; i++)
        if (!g_main_context_iteration(NULL, FALSE))
            g_usleep(500);
    g_assert_cmpuint(seen->len, ==, 0);
}

static void count_visit(size_t index, gpointer row)
{
    ((int *)row)[index]++;
}

static void visit_row(size_t index, gpointer rows)
{
    ss_parallel_for(30, count_visit, (int *)rows + 30 * index);
}

static void test_nested_loops_visit_each_index_once(void)
{
    int visits[40 * 30] = {0};
    ss_parallel_for(40, visit_row, visits);
    for (size_t i = 0; i < G_N_ELEMENTS(visits); i++)
        g_assert_cmpint(visits[i], ==, 1);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/worker/newest-wins", test_newest_wins);
    g_test_add_func("/worker/overtaken-output-is-dropped", test_overtaken_output_is_dropped);
    g_test_add_func("/worker/stopped-job-still-delivers", test_stopped_job_still_delivers);
    g_test_add_func("/worker/awaited-output-arrives-once", test_awaited_output_arrives_once);
    g_test_add_func("/worker/nothing-arrives-after-freeing", test_nothing_arrives_after_freeing);
    g_test_add_func("/parallel/nested-loops", test_nested_loops_visit_each_index_once);
    return g_test_run();
}
