/* From an experiment to its results: solves what earlier results do not already hold. */
#include "experiment/results-private.h"
#include "experiment/studies.h"
#include "language/language.h"
#include "model/fast-variables.h"
#include "numeric/parallel.h"
#include "solve/keeping.h"
#include "solve/noise/ensemble.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* Orbits are many, and are there for the picture. */
#define MAX_ORBIT_STEPS 200000

typedef struct {
    const SsComputation *computation;
    const SsResults *previous; /* of the same model, or NULL */
    const SsChoice *orbit_choice;
    GMutex lock; /* guards the runs and orbits of `results` while they are being solved */
    SsResults *results;
} Batch;

/* Where one solve's solution goes. */
typedef struct {
    Batch *batch;
    SsSolution **solution;
} Slot;

static gboolean is_final(const SsSolution *solution)
{
    return solution && (ss_solution_outcome(solution) == SS_SOLVED ||
                        ss_solution_outcome(solution) == SS_FAILED);
}

static void report(const Batch *batch)
{
    if (!batch->computation->progress)
        return;
    g_autoptr(SsResults) snapshot = ss_results_snapshot(batch->results);
    batch->computation->progress(snapshot, batch->computation->data);
}

static void store(const Slot *slot, const SsSolution *solution)
{
    g_clear_pointer(slot->solution, ss_solution_unref);
    *slot->solution = solution ? ss_solution_ref(solution) : NULL;
}

static void on_progress(const SsSolution *so_far, gpointer data)
{
    const Slot *slot = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&slot->batch->lock);
    store(slot, so_far);
    report(slot->batch);
}

static SsSolution *solve_into(Slot *slot, const SsChoice *choice, SsProblem *problem, guint runs,
                              GError **error)
{
    problem->cancellable = slot->batch->computation->cancellable;
    if (slot->batch->computation->progress) {
        problem->progress = on_progress;
        problem->progress_data = slot;
    }
    return ss_solve_runs(choice->method, problem, choice->options, runs, error);
}

static const SsRun *earlier_run(const Batch *batch, const SsChoice *choice)
{
    for (size_t i = 0; batch->previous && i < batch->previous->n_runs; i++)
        if (ss_choice_equal(batch->previous->runs[i].choice, choice))
            return &batch->previous->runs[i];
    return NULL;
}

static void solve_run(Batch *batch, SsRun *run)
{
    g_autoptr(SsProblem) problem = ss_problem_copy(run->problem);
    const SsRun *earlier = earlier_run(batch, run->choice);
    if (earlier && earlier->solution && ss_solution_outcome(earlier->solution) == SS_SOLVED)
        problem->guess = ss_solution_ref(earlier->solution);
    problem->keeping.room = SS_DRAWING_ROOM;

    problem->allows_draft = earlier && batch->computation->verify && batch->computation->progress;

    Slot slot = {batch, &run->solution};
    g_autoptr(GError) error = NULL;
    g_autoptr(GTimer) timer = g_timer_new();
    const guint runs = problem->model->seed != SS_NOT_FOUND ? batch->results->experiment->runs : 0;
    g_autoptr(SsSolution) solution = solve_into(&slot, run->choice, problem, runs, &error);
    if (solution && ss_solution_has_gaps(solution))
        ss_solution_add_note(solution,
                             _("The run is too long to store whole, so only its outline "
                               "is kept. Zoom in on a stretch of time to see all of it."));

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&batch->lock);
    store(&slot, solution);
    run->seconds = g_timer_elapsed(timer, NULL);
    run->objection = error ? g_strdup(error->message) : NULL;
}

static void solve_orbit(Batch *batch, size_t index)
{
    const SsResults *results = batch->results;
    g_autoptr(SsProblem) problem = ss_experiment_orbit_problem(
        results->problem, g_ptr_array_index(results->experiment->orbits, index));
    problem->step = batch->orbit_choice->step;
    problem->max_steps = MAX_ORBIT_STEPS;
    Slot slot = {batch, &results->orbits[index]};
    g_autoptr(SsSolution) solution = solve_into(&slot, batch->orbit_choice, problem, 0, NULL);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&batch->lock);
    store(&slot, solution);
}

/* The runs, then the orbits. Only this call writes its run or orbit, so it may look unlocked. */
static void solve_piece(size_t index, gpointer data)
{
    Batch *batch = data;
    SsResults *results = batch->results;
    if (index < results->n_runs) {
        if (!results->runs[index].solution)
            solve_run(batch, &results->runs[index]);
    } else if (batch->orbit_choice && !results->orbits[index - results->n_runs]) {
        solve_orbit(batch, index - results->n_runs);
    }
}

static const SsChoice *first_that_applies(const SsResults *results)
{
    for (size_t i = 0; results->n_orbits > 0 && i < results->n_runs; i++) {
        const SsChoice *choice = results->runs[i].choice;
        if (ss_method_applies(choice->method, results->runs[i].problem, choice->options, NULL))
            return choice;
    }
    return NULL;
}

static void reuse_solutions(const Batch *batch)
{
    SsResults *results = batch->results;
    const SsResults *previous = batch->previous;
    if (!previous || !ss_experiment_same_problem(results->experiment, previous->experiment))
        return;
    for (size_t i = 0; i < results->n_runs; i++) {
        const SsRun *earlier = earlier_run(batch, results->runs[i].choice);
        if (earlier && is_final(earlier->solution))
            ss_run_adopt(&results->runs[i], earlier);
    }
    if (!ss_experiment_same_runs(results->experiment, previous->experiment))
        return;
    for (size_t i = 0; i < MIN(results->n_orbits, previous->n_orbits); i++)
        if (is_final(previous->orbits[i]) &&
            ss_values_equal(g_ptr_array_index(results->experiment->orbits, i),
                            g_ptr_array_index(previous->experiment->orbits, i)))
            results->orbits[i] = ss_solution_ref(previous->orbits[i]);
}

static gboolean awaits_verdict(const SsRun *run)
{
    return !run->verdict && is_final(run->solution) && ss_solution_nodes(run->solution) > 1;
}

/* If this is cut short, the draft stays, and has no verdict. */
static void complete_draft(SsResults *results, SsRun *run, GCancellable *cancellable)
{
    g_autoptr(SsProblem) problem = ss_problem_with_cancellable(run->problem, cancellable);
    problem->guess = ss_solution_ref(run->solution);
    g_autoptr(SsSolution) whole =
        ss_solve(run->choice->method, problem, run->choice->options, NULL);
    if (!is_final(whole) || g_cancellable_is_cancelled(cancellable))
        return;
    /* The memo knows solutions by their addresses, so this one must not be used again. */
    g_autofree char *key = g_strdup_printf("draft %p", (gconstpointer)run->solution);
    ss_results_remember(results, key, run->solution, (GDestroyNotify)ss_solution_unref);
    run->solution = g_steal_pointer(&whole);
}

static void check_runs(Batch *batch)
{
    SsResults *results = batch->results;
    GCancellable *cancellable = batch->computation->cancellable;
    for (size_t i = 0; i < results->n_runs && !g_cancellable_is_cancelled(cancellable); i++) {
        SsRun *run = &results->runs[i];
        if (!awaits_verdict(run))
            continue;
        g_autoptr(SsProblem) problem = ss_problem_copy(run->problem);
        problem->cancellable = cancellable;
        if (results->stage == SS_RESULTS_SOLVING) {
            results->stage = SS_RESULTS_CHECKING;
            report(batch);
        }
        if (ss_solution_fact(run->solution, SS_DRAFT) && !ss_problem_is_cancelled(problem))
            complete_draft(results, run, cancellable);
        if (!ss_solution_fact(run->solution, SS_DRAFT) && !ss_problem_is_cancelled(problem))
            run->verdict =
                ss_verify(run->choice->method, problem, run->choice->options, run->solution);
    }
}

static SsResults *compute_pinned(const SsExperiment *pinned, const SsComputation *computation)
{
    /* What has just been pinned is what was on show. */
    const SsResults *previous = computation->previous;
    for (const SsResults *known = previous; known; known = known->pinned)
        if (ss_experiment_same_runs(known->experiment, pinned))
            previous = known;
    return ss_results_compute(
        pinned, &(SsComputation){.previous = previous, .cancellable = computation->cancellable});
}

static gboolean has_same_model(const SsResults *results, const SsExperiment *experiment)
{
    return results && results->model && strcmp(results->experiment->text, experiment->text) == 0 &&
           g_strcmp0(results->experiment->origin, experiment->origin) == 0 &&
           g_strcmp0(results->experiment->fast, experiment->fast) == 0;
}

/* What views remembered about a run that was cut short would not hold for the whole of it. */
static gboolean memo_holds(const SsResults *previous, const SsExperiment *experiment)
{
    if (!previous || !ss_experiment_same_runs(previous->experiment, experiment))
        return FALSE;
    for (size_t i = 0; i < previous->n_runs; i++)
        if (!previous->runs[i].objection && !is_final(previous->runs[i].solution))
            return FALSE;
    return TRUE;
}

/* Fast variables that an edit has removed are ignored, as its values are. */
static SsModel *read_model(const SsExperiment *experiment, const SsModel *parsed,
                           SsDiagnostic *fault)
{
    g_autofree char *folder = ss_experiment_folder(experiment), *failure = NULL;
    g_autoptr(SsModel) model =
        parsed ? ss_model_ref(parsed) : ss_model_parse(experiment->text, folder, fault);
    SsModel *parted =
        model && experiment->fast ? ss_model_with_fast(model, experiment->fast, &failure) : NULL;
    return parted ? parted : g_steal_pointer(&model);
}

SsResults *ss_results_compute(const SsExperiment *experiment, const SsComputation *computation)
{
    const SsResults *previous =
        has_same_model(computation->previous, experiment) ? computation->previous : NULL;
    g_auto(SsDiagnostic) fault = {0};
    SsModel *model = previous ? ss_model_ref(previous->model)
                              : read_model(experiment, computation->model, &fault);
    SsResults *results = ss_results_new(experiment, model, &fault,
                                        memo_holds(previous, experiment) ? previous : NULL);
    if (experiment->pinned)
        results->pinned = compute_pinned(experiment->pinned, computation);
    if (model) {
        Batch batch = {computation, previous, first_that_applies(results), .results = results};
        g_mutex_init(&batch.lock);
        reuse_solutions(&batch);
        ss_parallel_for(results->n_runs + results->n_orbits, solve_piece, &batch);
        g_mutex_clear(&batch.lock);
        if (computation->verify)
            check_runs(&batch);
    }
    results->stage = SS_RESULTS_DONE;
    return results;
}
