/* Where along the reference small perturbations grow most, and what one does that is put in there.
 */
#include "analysis/check/check.h"
#include "analysis/check/solvers/solvers.h"
#include "methods/table.h"
#include "numeric/parallel.h"
#include "solve/passes/growth.h"

#include <glib/gi18n-lib.h>
#include <math.h>

/* The spectrum is taken about twice a step, as far as this much arithmetic goes. */
#define SAMPLING_WORK 1e8
#define LEAST_SAMPLES 16
#define EXTRA_SAMPLES 64
#define MOST_SAMPLES 1000

/* However loose the tolerance: what the solves have lost may be far larger than rounding. */
#define MOST_ROUNDING_EFFECT 1e-3

/* A smaller gain leaves that far below any threshold of doubt. */
#define HARMFUL_GAIN 16

/* Of the run's tolerance: twins that part from this are unstable. */
#define DISTURBANCE 1e-2

typedef struct {
    double from, gain; /* the gain is ∫ max Re λ dt */
} Stretch;

/* One mode can hide another's deep decay from that integral, as between two waves of an epidemic.
 * A perturbation that starts before the decay is lost in it, so there are several kinds. */
enum {
    OVERALL,
    UNBROKEN,   /* with growth throughout */
    UNRESOLVED, /* likewise, of the variables below the run's absolute tolerance */
    UNEXCITED,  /* likewise, of the variables that rest exactly */
    N_KINDS,
};

typedef struct {
    const SsExamination *exam;
    SsOde *ode;
    double slowest; /* rate that matters within the span */
    Stretch present[N_KINDS], best[N_KINDS];
    double *y;
    gboolean *unmoved, *unexcited, *held, *grows;
} Survey;

static void clear_survey(Survey *survey)
{
    g_clear_pointer(&survey->ode, ss_ode_free);
    g_free(survey->y);
    g_free(survey->unmoved);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Survey, clear_survey)

/* Adds the gain about t. A stretch begins where growth is seen, since the rounding of a decay just
 * before could wipe a perturbation out. */
static void extend(Survey *survey, int kind, double gain, double t)
{
    Stretch *present = &survey->present[kind];
    if (present->gain == 0)
        present->from = t;
    present->gain += gain;
    if (!(present->gain > 0) || (gain <= 0 && kind != OVERALL))
        present->gain = 0;
    if (present->gain > survey->best[kind].gain)
        survey->best[kind] = *present;
}

static double rate_unless_all_held(const Survey *survey, gboolean *members)
{
    for (size_t i = 0; i < survey->ode->n; i++)
        if (!survey->held[i])
            return ss_growth(survey->ode, survey->held, 0, survey->slowest, members).rate;
    return 0;
}

static double exact_time_near(const SsSolution *solution, double t)
{
    const size_t next = ss_solution_locate(solution, t) + 1;
    return next < ss_solution_nodes(solution) && ss_solution_is_gap(solution, next)
               ? ss_solution_time(solution, next - 1)
               : t;
}

/* Takes in the time from `before` to t. Returns the work that this took. */
static double sample(Survey *survey, double before, double t)
{
    const SsExamination *exam = survey->exam;
    const double middle = exact_time_near(exam->reference, (before + t) / 2);
    const double length = fabs(t - before);
    const size_t n = survey->ode->n;
    if (length == 0 || !ss_solution_at(exam->reference, middle, survey->y) ||
        !ss_ode_linearize(survey->ode, middle, survey->y))
        return 0;
    for (size_t i = 0; i < n; i++)
        survey->unexcited[i] = survey->unmoved[i] =
            survey->unmoved[i] && !ss_has_moved(exam->reference, i, middle);
    ss_keep_unexcited(survey->ode, survey->unexcited);

    /* A decay that wipes out the gain so far need not be known exactly. */
    const double least = survey->slowest - survey->present[OVERALL].gain / length;
    const SsAbscissa growth =
        ss_growth(survey->ode, survey->unexcited, least, survey->slowest, NULL);
    extend(survey, OVERALL, length * growth.rate, middle);
    extend(survey, UNBROKEN, length * growth.rate, middle);

    for (size_t i = 0; i < n; i++)
        survey->held[i] =
            !(growth.rate > 0) || survey->unexcited[i] ||
            fabs(survey->y[i]) >= ss_solution_atol(exam->solution, i, exam->problem->atol);
    extend(survey, UNRESOLVED, length * rate_unless_all_held(survey, NULL), middle);

    for (size_t i = 0; i < n; i++)
        survey->held[i] = !survey->unexcited[i];
    extend(survey, UNEXCITED, length * rate_unless_all_held(survey, survey->grows), middle);
    return growth.work;
}

/* FALSE if there is no Jacobian to go by. With delays, it does not tell growth. */
static gboolean survey_growth(Survey *survey, const SsExamination *exam)
{
    const gboolean has_delays = exam->problem->model && exam->problem->model->has_delays;
    SsOde *ode = exam->kind == SS_MODEL_FLOW && !has_delays ? ss_ode_new(exam->problem) : NULL;
    if (!ode)
        return FALSE;
    const size_t n = ode->n;
    gboolean *flags = g_new0(gboolean, 4 * n);
    for (size_t i = 0; i < n; i++)
        flags[i] = TRUE;
    *survey = (Survey){exam,
                       ode,
                       1 / fabs(ode->span),
                       .y = g_new(double, n),
                       .unmoved = flags,
                       .unexcited = flags + n,
                       .held = flags + 2 * n,
                       .grows = flags + 3 * n};
    const SsSolution *reference = survey->exam->reference;
    const double steps = (double)ss_solution_nodes(reference) - 1;
    const double finest = steps / fmin(MOST_SAMPLES, 2 * steps + EXTRA_SAMPLES);
    double place = 0, stride = finest, before = survey->exam->problem->t0;
    while (place < steps && !ss_problem_is_cancelled(survey->exam->problem)) {
        place = fmin(place + stride, steps);
        const size_t node = (size_t)ceil(place);
        const double t = ss_solution_time(reference, node) -
                         ((double)node - place) * ss_solution_step(reference, node);
        const double affordable = steps * sample(survey, before, t) / SAMPLING_WORK;
        stride = fmax(finest, fmin(affordable, steps / LEAST_SAMPLES));
        before = t;
    }
    return TRUE;
}

/* From 1 to 2, and unlike for all indices, so that no mode is missed for symmetry. */
static double uneven(size_t index)
{
    return 1 + fmod((double)index * G_SQRT2, 1);
}

/* One that is only on its way up from 0, as in a series, has lost no digits. */
static gboolean has_sunk(const SsSolution *solution, size_t state, double t, double value)
{
    size_t lowest, highest;
    ss_solution_extremes(solution, state, 0, ss_solution_locate(solution, t), &lowest, &highest);
    return fmax(-ss_solution_values(solution, lowest)[state],
                ss_solution_values(solution, highest)[state]) > fabs(value);
}

/* Perturbs the reference at `from` by a relative `size`, and what has sunk by its absolute
 * tolerance. Variables with the same `first` are perturbed alike; NULL parts them all. What has not
 * yet moved is exact. */
static SsDeviation perturb(const SsExamination *exam, double from, double size, const size_t *first)
{
    const gboolean is_map = exam->kind == SS_MODEL_MAP;
    g_autoptr(SsProblem) perturbed = ss_problem_copy(exam->posed);
    perturbed->keeping = exam->posed->keeping;
    perturbed->t0 = from;
    perturbed->tests_every_step = TRUE;
    /* Long steps may damp the perturbation before its growth is quick enough to be guarded. */
    perturbed->shake = is_map ? 0 : SS_GATHERED_ROUNDING;
    perturbed->shaken_like = first;
    ss_solution_at(exam->reference, from, perturbed->initial);
    for (size_t i = 0; i < ss_solution_dimension(exam->reference); i++) {
        if (!ss_has_moved(exam->reference, i, from))
            continue;
        double *y = &perturbed->initial[i];
        const double atol = is_map || !has_sunk(exam->reference, i, from, *y)
                                ? 0
                                : ss_solution_atol(exam->reference, i, exam->posed->atol);
        /* So small a value's sign is noise, and a negative one might only be lifted back to 0. */
        if (fabs(*y) < atol)
            *y = fabs(*y);
        *y += copysign(size * fabs(*y) + atol, *y) * uneven(first ? first[i] : i);
    }
    SsCompany company = {.other = exam->reference, .rule = &exam->rule};
    if (exam->rule.sizes) {
        perturbed->known_atols = ss_solution_atols(exam->reference);
        perturbed->watch = ss_keeps_company;
        perturbed->watch_data = &company;
    }
    const gboolean may_damp = exam->reference_method == &ss_reference_bdf_krylov;
    g_autoptr(SsSolution) result =
        ss_solve(may_damp ? &ss_method_auto : exam->reference_method, perturbed, NULL, NULL);
    SsDeviationRule rule = exam->rule;
    if (exam->is_controlled && size == SS_GATHERED_ROUNDING)
        rule.threshold = MIN(rule.threshold, MOST_ROUNDING_EFFECT);
    return result && ss_solution_nodes(result) > 1
               ? ss_deviation(exam->problem, exam->reference, result, &rule)
               : SS_NO_DEVIATION;
}

/* Disturbs twins alike, and each in its own way, side by side. */
typedef struct {
    const SsExamination *exam;
    double from;
    const size_t *firsts[2];
    gboolean holds[2];
} TwinTrials;

static void try_twins(size_t index, gpointer data)
{
    TwinTrials *trials = data;
    const double size = fmax(DISTURBANCE * trials->exam->problem->rtol, SS_GATHERED_ROUNDING);
    trials->holds[index] =
        isnan(perturb(trials->exam, trials->from, size, trials->firsts[index]).first_past);
}

static void judge_flow(SsSensitivity *found, const Survey *survey)
{
    const SsExamination *exam = survey->exam;
    const char *const *names = exam->problem->system->equations.names;
    const Stretch *best = survey->best;
    found->gain = best[OVERALL].gain;
    g_autofree size_t *first =
        found->gain > SS_NOTABLE_GAIN ? ss_find_twins(exam->reference) : NULL;
    int twin = SS_NOT_FOUND;
    for (size_t i = 0; first && i < survey->ode->n; i++)
        if (first[i] != i && ss_has_moved(exam->reference, i, ss_solution_end(exam->reference)))
            twin = (int)i;
    TwinTrials trials = {exam, best[OVERALL].from, {first, NULL}, {FALSE, FALSE}};
    if (twin != SS_NOT_FOUND)
        ss_parallel_for(2, try_twins, &trials);
    /* What survives this disturbance needs no trial of the same one at the size of rounding. */
    const gboolean holds_alike = trials.holds[0];
    for (int k = holds_alike ? UNBROKEN : OVERALL; k < UNEXCITED && isnan(found->effect.first_past);
         k++)
        if ((best[k].gain > HARMFUL_GAIN || (k == OVERALL && twin != SS_NOT_FOUND)) &&
            (k == 0 || best[k].from != best[k - 1].from))
            found->effect = perturb(exam, best[k].from, SS_GATHERED_ROUNDING, first);
    if (!isnan(found->effect.first_past))
        return;

    if (holds_alike && !trials.holds[1])
        found->instability = ss_describe_twins(exam, first[twin], (size_t)twin);
    for (size_t i = 0;
         i < survey->ode->n && !found->instability && best[UNEXCITED].gain > SS_NOTABLE_GAIN; i++)
        if (survey->grows[i])
            found->instability = g_strdup_printf(_("The result is accurate but unstable: %s rests "
                                                   "where the least disturbance would grow."),
                                                 names[i]);
}

SsSensitivity ss_find_sensitivity(const SsExamination *exam)
{
    SsSensitivity found = {.effect = SS_NO_DEVIATION};
    if (exam->kind == SS_MODEL_MAP) {
        /* A map's first values are often 0, which a relative perturbation leaves as it is. */
        const size_t early = MIN((ss_solution_nodes(exam->reference) - 1) / 2, 2);
        found.effect =
            perturb(exam, ss_solution_time(exam->reference, early), 4 * DBL_EPSILON, NULL);
        return found;
    }
    g_auto(Survey) survey = {0};
    if (survey_growth(&survey, exam))
        judge_flow(&found, &survey);
    return found;
}

double ss_greatest_gain(const SsExamination *exam)
{
    g_auto(Survey) survey = {0};
    return survey_growth(&survey, exam) ? survey.best[OVERALL].gain : 0;
}
