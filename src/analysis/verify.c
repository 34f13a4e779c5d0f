/* Puts a run to tests that no one mistake can fool together, and says what they found. The tests
 * are in analysis/check. */
#include "analysis/verify.h"

#include "analysis/check/check.h"
#include "analysis/check/conditions.h"
#include "analysis/reduction.h"
#include "solve/history.h"

#include <glib/gi18n-lib.h>
#include <math.h>

/* A run that follows its tolerance is in doubt beyond so many of them, within these limits. */
#define DOUBTFUL_TOLERANCES 1000
#define LEAST_THRESHOLD 1e-4
#define MOST_THRESHOLD 0.05
#define UNCONTROLLED_THRESHOLD 0.1

/* The limits of the shift in time, relative to the time gone by. */
#define SHIFT_TOLERANCES 100
#define LEAST_SHIFT 1e-6
#define MOST_SHIFT 1e-2

/* Of a run that ends in a failure. Near a pole, every error is large. */
#define SHARE_BEFORE_FAILURE 0.95

/* Of the time up to a method's `drifts_after` mark: its error swells on the approach already. */
#define SHARE_BEFORE_DRIFT 0.5

static SsDeviationRule rule_for(const SsExamination *exam)
{
    const SsProblem *problem = exam->problem;
    const double end = ss_solution_end(exam->solution);
    const gboolean is_map = exam->kind == SS_MODEL_MAP;
    const gboolean failed = ss_solution_outcome(exam->solution) == SS_FAILED && problem->step == 0;
    return (SsDeviationRule){
        .threshold = exam->is_controlled ? CLAMP(DOUBTFUL_TOLERANCES * problem->rtol,
                                                 LEAST_THRESHOLD, MOST_THRESHOLD)
                                         : UNCONTROLLED_THRESHOLD,
        .most_shift = is_map ? 0
                      : exam->is_controlled
                          ? CLAMP(SHIFT_TOLERANCES * problem->rtol, LEAST_SHIFT, MOST_SHIFT)
                          : MOST_SHIFT,
        .until = failed ? problem->t0 + SHARE_BEFORE_FAILURE * (end - problem->t0) : end,
        .nodes_only = !exam->is_controlled || is_map,
    };
}

static gboolean is_meant_to_drift(const SsExamination *exam, double t)
{
    const char *key = exam->method->check.drifts_after;
    const double t0 = exam->problem->t0;
    size_t count;
    const SsRemark *remarks = ss_solution_remarks(exam->solution, &count);
    for (size_t i = 0; key && i < count; i++)
        if (g_strcmp0(remarks[i].key, key) == 0)
            return fabs(t - t0) >= SHARE_BEFORE_DRIFT * fabs(remarks[i].from - t0) &&
                   ss_jump_happens(exam->solution, remarks[i].from, exam->reference);
    return FALSE;
}

static const char *time_name(const SsExamination *exam)
{
    return exam->problem->model ? exam->problem->model->independent : "t";
}

typedef void (*OfferFunc)(SsVerdict *verdict, const SsExamination *exam);

/* Rounding alone spoils the curve from `horizon` on, unless that is nan. */
static char *describe_growth(const SsExamination *exam, const char *name, double from,
                             double horizon)
{
    const char *t = time_name(exam);
    GString *text = g_string_new(NULL);
    /* Translators: a variable, then the independent variable and a value of it. */
    g_string_printf(text,
                    _("Small errors in %s grow quickly, as in chaos, a canard or a delayed loss of "
                      "stability. The curve holds up to %s = %.3g."),
                    name, t, from);
    if (!isnan(horizon)) {
        g_string_append_c(text, ' ');
        /* Translators: the independent variable, and a value of it. */
        g_string_append_printf(text, _("No tolerance can carry it beyond %s = %.3g."), t, horizon);
    }
    return g_string_free(text, FALSE);
}

/* For a run whose steps followed the tolerances. Returns what might help, or NULL. */
static OfferFunc blame_tolerances(SsVerdict *verdict, const SsExamination *exam,
                                  const SsFindings *found)
{
    if (found->is_tail) {
        verdict->doubt = g_strdup_printf(_("%s is only a tiny remainder here, which is lost in the "
                                           "errors and the rounding from when it was larger."),
                                         found->name);
        return ss_offer_tighter_tolerances;
    }
    const char *underflow = exam->kind == SS_MODEL_FLOW
                                ? ss_name_underflow(exam->problem, exam->solution,
                                                    found->is_aux ? 0 : found->deviation.state)
                                : NULL;
    const double horizon = found->sensitivity.effect.first_past;
    if (underflow) {
        verdict->doubt =
            found->is_aux
                ? g_strdup_printf(
                      _("%s sinks below the absolute tolerance, and %s depends on its digits."),
                      underflow, found->name)
                : g_strdup_printf(
                      _("%s sinks below the absolute tolerance, and later grows from there."),
                      underflow);
        return ss_offer_lower_atol;
    }
    if (ss_is_mere_drift(exam, found->deviation) && isnan(horizon))
        verdict->doubt =
            g_strdup_printf(_("%s has the right shape, but has drifted in time."), found->name);
    else if (found->sensitivity.gain > SS_NOTABLE_GAIN)
        verdict->doubt = describe_growth(exam, found->name, verdict->doubt_from, horizon);
    else
        verdict->doubt =
            g_strdup_printf(_("A tighter solve gives other values of %s."), found->name);
    return isnan(horizon) ? ss_offer_tighter_tolerances : NULL;
}

static OfferFunc explain(SsVerdict *verdict, const SsExamination *exam, const SsFindings *found)
{
    const SsMethod *method = exam->method;
    verdict->doubt_from = found->deviation.first_past;
    if (method->check.doubt) {
        verdict->doubt = g_strdup(_(method->check.doubt));
    } else if (exam->is_asymptotic) {
        verdict->doubt = g_strdup_printf(_("%s is far from the solution of the full equations: the "
                                           "small parameter may be too large for this method."),
                                         found->name);
    } else if (exam->kind == SS_MODEL_MAP) {
        verdict->doubt =
            g_strdup(_("The recurrence magnifies its rounding errors, as a chaotic one does."));
    } else if (exam->problem->step > 0 ||
               (exam->kind == SS_MODEL_BOUNDARY && !exam->is_controlled)) {
        verdict->doubt = g_strdup_printf(
            _("The step is too large: %s is far from an accurate solution."), found->name);
        return isnan(found->sensitivity.effect.first_past) ? ss_offer_smaller_step : NULL;
    } else {
        return blame_tolerances(verdict, exam, found);
    }
    return NULL;
}

/* Returns what might help, or NULL. */
static OfferFunc judge_by_reference(SsVerdict *verdict, SsExamination *exam)
{
    SsFindings found = ss_compare(exam);
    g_autofree char *instability = found.sensitivity.instability;
    if (!exam->reference) {
        verdict->note = g_strdup(
            _("The error is not checked: no accurate solve could be made to compare with."));
        return NULL;
    }
    const SsProblem *problem = exam->problem;
    found.name = found.is_aux ? problem->model->columns[found.deviation.state].name
                              : problem->system->equations.names[found.deviation.state];
    verdict->error = found.deviation.largest;
    if (!isnan(found.deviation.first_past) && !is_meant_to_drift(exam, found.deviation.first_past))
        return explain(verdict, exam, &found);

    const double t0 = problem->t0, end = ss_solution_end(exam->reference);
    if (ss_solution_outcome(exam->reference) != SS_FAILED ||
        fabs(end - t0) >= fabs(exam->rule.until - t0)) {
        verdict->note = g_steal_pointer(&instability);
    } else if (ss_reference_is_exhausted(exam)) {
        verdict->error = NAN;
        /* Translators: the independent variable, and a value of it. */
        verdict->note = g_strdup_printf(
            _("The error is not checked beyond %s = %.3g: an accurate solve takes too many steps."),
            time_name(exam), end);
    } else if (exam->kind == SS_MODEL_FLOW && !exam->is_asymptotic &&
               ss_solution_outcome(exam->solution) == SS_SOLVED) {
        verdict->doubt_from = end;
        verdict->doubt = g_strdup_printf(_("A tighter solve does not get past this point. %s"),
                                         ss_solution_message(exam->reference));
    } else {
        /* Translators: the independent variable, a value of it, and a sentence. */
        verdict->note = g_strdup_printf(
            _("The error is not checked beyond %s = %.3g, where an accurate solve stops. %s"),
            time_name(exam), end, ss_solution_message(exam->reference));
    }
    return NULL;
}

static void judge_conditions(SsVerdict *verdict, const SsExamination *exam)
{
    verdict->doubt = ss_find_violation(exam->problem, exam->solution, exam->rule.threshold,
                                       &verdict->doubt_from);
    if (!verdict->doubt)
        verdict->doubt_from = NAN;
}

static void judge_defect(SsVerdict *verdict, const SsExamination *exam)
{
    const SsDeviation defect = ss_find_defect(exam);
    if (isnan(defect.first_past))
        return;
    verdict->error = fmax(verdict->error, defect.largest);
    verdict->doubt_from = defect.first_past;
    verdict->doubt = g_strdup_printf(_("The curve of %s does not satisfy its equation here."),
                                     exam->problem->system->equations.names[defect.state]);
}

typedef enum {
    WHETHER,
    WHY,
    REMEDY
} Depth;

static SsVerdict *verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                         const SsSolution *solution, Depth depth)
{
    g_autoptr(SsVerdict) verdict = g_atomic_rc_box_new0(SsVerdict);
    *verdict =
        (SsVerdict){.error = NAN, .doubt_from = NAN, .rtol = problem->rtol, .step = problem->step};
    const SsApproximation approximates = method->check.approximates;
    if (approximates == SS_APPROXIMATES_AVERAGE)
        verdict->note = g_strdup(
            _("The error is not checked: an average is not meant to be near the solution."));
    if (ss_solution_nodes(solution) < 2 || verdict->note)
        return g_steal_pointer(&verdict);

    SsExamination exam = {
        .method = method,
        .problem = problem,
        .options = options,
        .solution = solution,
        .kind = method->kind == SS_KIND_BOUNDARY ? SS_MODEL_BOUNDARY
                : problem->model                 ? problem->model->kind
                                                 : SS_MODEL_FLOW,
        .is_trial = depth == WHETHER,
        .is_asymptotic = approximates == SS_APPROXIMATES_ASYMPTOTICALLY,
        .is_controlled = approximates == SS_APPROXIMATES_TO_TOLERANCE && problem->step == 0,
    };
    if (problem->model && problem->model->noise) {
        ss_judge_noisy_path(verdict, &exam);
        if (verdict->doubt && depth == REMEDY && !exam.is_controlled)
            ss_offer_smaller_step(verdict, &exam);
        return ss_problem_is_cancelled(problem) ? NULL : g_steal_pointer(&verdict);
    }
    /* The tests that put the curve into the equations give delayed terms its own past. */
    g_auto(SsHistory) history;
    ss_history_open(&history, solution);
    exam.rule = rule_for(&exam);
    g_autoptr(GArray) samples = ss_choose_samples(problem, solution, &exam.rule);
    exam.rule.samples = samples;
    ss_prepare_reference(&exam);
    /* A reference over a part of the span cannot tell the variables' sizes. */
    g_autofree double *sizes =
        exam.multistep ? g_new(double, ss_solution_dimension(solution)) : NULL;
    if (sizes)
        ss_deviation_sizes(problem, solution, &exam.rule, sizes);
    exam.rule.sizes = sizes;
    const OfferFunc offer = judge_by_reference(verdict, &exam);
    if (!verdict->doubt && !exam.is_asymptotic && exam.kind == SS_MODEL_FLOW)
        judge_conditions(verdict, &exam);
    if (!verdict->doubt && exam.is_controlled && exam.kind == SS_MODEL_FLOW)
        judge_defect(verdict, &exam);
    ss_clear_reference(&exam);
    if (offer && depth == REMEDY)
        offer(verdict, &exam);
    return ss_problem_is_cancelled(problem) ? NULL : g_steal_pointer(&verdict);
}

SsVerdict *ss_verify(const SsMethod *method, const SsProblem *problem, const SsOptions *options,
                     const SsSolution *solution)
{
    return verify(method, problem, options, solution, REMEDY);
}

SsVerdict *ss_verify_without_remedy(const SsMethod *method, const SsProblem *problem,
                                    const SsSolution *solution)
{
    return verify(method, problem, NULL, solution, WHY);
}

double ss_error_if_sound(const SsMethod *method, const SsProblem *problem,
                         const SsSolution *solution)
{
    g_autoptr(SsVerdict) verdict = verify(method, problem, NULL, solution, WHETHER);
    return verdict && !verdict->doubt ? verdict->error : NAN;
}

SsVerdict *ss_verdict_ref(const SsVerdict *verdict)
{
    return g_atomic_rc_box_acquire((SsVerdict *)verdict);
}

static void clear_verdict(gpointer data)
{
    SsVerdict *verdict = data;
    g_free(verdict->doubt);
    g_free(verdict->note);
    g_free(verdict->remedy);
}

void ss_verdict_unref(SsVerdict *verdict)
{
    if (verdict)
        g_atomic_rc_box_release_full(verdict, clear_verdict);
}
