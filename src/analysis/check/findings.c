/* Compares a run with as many references as it takes to clear it, or to find its fault. */
#include "analysis/check/check.h"

#include <math.h>

/* From this share of the threshold on, the reference is sharpened before it is believed. */
#define SUSPICIOUS_SHARE 0.1

/* Errors that grow steadily take longer to show from rounding than from the tolerance. The sharper
 * reference goes this much further than that, to find where no tolerance helps. */
#define HORIZON_MARGIN 1.4

/* A smaller error there, such as a drift, may have much further to grow by the end. */
#define FULL_GROWN_ERROR 0.5

/* A drift grows like the time or its square, so halfway to showing it is well above this; and
 * halfway to any point, above this share of what it is there. */
#define EARLY_DRIFT 5e-4
#define STEADY_SHARE 0.15

static double deviation_halfway_to(const SsExamination *exam, double t)
{
    SsDeviationRule first_half = exam->rule;
    first_half.until = (exam->problem->t0 + t) / 2;
    return ss_deviation(exam->problem, exam->solution, exam->reference, &first_half).largest;
}

/* Chaos may begin as a drift too, but comes out of nowhere. */
gboolean ss_is_mere_drift(const SsExamination *exam, SsDeviation deviation)
{
    return deviation.is_drift && deviation_halfway_to(exam, deviation.first_past) > EARLY_DRIFT;
}

static gboolean comes_before(const SsExamination *exam, double a, double b)
{
    return fabs(a - exam->problem->t0) < fabs(b - exam->problem->t0);
}

static gboolean comes_first(const SsExamination *exam, SsDeviation a, SsDeviation b)
{
    return !isnan(a.first_past) &&
           (isnan(b.first_past) || comes_before(exam, a.first_past, b.first_past));
}

/* The variables, and if those hold, the aux columns and the tails. */
static SsFindings compare_values(const SsExamination *exam)
{
    SsFindings found = {
        .deviation = ss_deviation(exam->problem, exam->solution, exam->reference, &exam->rule),
        .sensitivity.effect = SS_NO_DEVIATION};
    if (exam->is_asymptotic || !isnan(found.deviation.first_past))
        return found;
    const double largest = found.deviation.largest;
    found.deviation = ss_aux_deviation(exam);
    found.deviation.largest = fmax(found.deviation.largest, largest);
    found.is_aux = !isnan(found.deviation.first_past);
    if (found.is_aux || !exam->multistep)
        return found;
    const SsDeviation tail =
        ss_tail_deviation(exam->problem, exam->solution, exam->reference, &exam->rule);
    found.deviation.first_past = tail.first_past;
    found.deviation.state = tail.state;
    found.is_tail = !isnan(tail.first_past);
    return found;
}

/* Compares with a shaken reference. FALSE if that tells nothing. */
static gboolean screen(SsExamination *exam, SsFindings *found)
{
    if (!ss_solve_shaken_reference(exam))
        return FALSE;
    *found = compare_values(exam);
    return ss_solution_outcome(exam->reference) == SS_SOLVED || !isnan(found->deviation.first_past);
}

/* Whether the shaken reference reached the end, and agrees with the sharper one that replaced it.
 * Then it was accurate, and the shaking did no harm. */
static gboolean is_screen_borne_out(const SsExamination *exam)
{
    return exam->coarser && exam->coarser_is_shaken &&
           ss_solution_outcome(exam->coarser) == SS_SOLVED &&
           ss_deviation(exam->problem, exam->coarser, exam->reference, &exam->rule).largest <
               exam->rule.threshold;
}

/* Against a sharper reference, which goes only as far as is needed to explain the doubt, and to
 * tell how large the error gets. */
static gboolean confirm(SsExamination *exam, SsFindings *found)
{
    const double t0 = exam->problem->t0, until = exam->rule.until;
    const double threshold = exam->rule.threshold, rtol = MIN(exam->problem->rtol, threshold / 10);
    const double ratio = log(threshold / SS_LEAST_CHECKED_RTOL) / log(threshold / rtol);
    const double reach = t0 + HORIZON_MARGIN * ratio * (found->deviation.first_past - t0);
    if (!found->is_aux && !found->is_tail && reach != t0 && comes_before(exam, reach, until)) {
        exam->rule.until = reach;
        const double screened = found->deviation.largest;
        const gboolean is_sharp = ss_sharpen_reference(exam, reach);
        const SsFindings early = is_sharp ? compare_values(exam) : *found;
        exam->rule.until = until;
        *found = early;
        if (!is_sharp)
            return FALSE;
        if (!isnan(early.deviation.first_past) && !early.is_aux && !early.is_tail) {
            if (is_screen_borne_out(exam))
                found->deviation.largest = fmax(early.deviation.largest, screened);
            else if (early.deviation.largest < FULL_GROWN_ERROR && !exam->is_trial &&
                     ss_sharpen_reference(exam, exam->problem->t1))
                found->deviation.largest =
                    fmax(early.deviation.largest, compare_values(exam).deviation.largest);
            return TRUE;
        }
    }
    if (!ss_sharpen_reference(exam, exam->problem->t1))
        return FALSE;
    *found = compare_values(exam);
    return TRUE;
}

/* A difference that leaves no doubt, but is large, may be the reference's own drift. And where
 * errors grow quickly, the shaking may have led it astray just as the run is. */
static gboolean may_mislead(const SsExamination *exam, SsDeviation deviation)
{
    if (!exam->is_outpaced)
        return deviation.largest > exam->rule.threshold;
    return deviation.largest > SUSPICIOUS_SHARE * exam->rule.threshold &&
           deviation_halfway_to(exam, exam->rule.until) < STEADY_SHARE * deviation.largest;
}

/* Against an undisturbed reference. FALSE if there is none. */
static gboolean compare_plainly(SsExamination *exam, SsFindings *found, gboolean may_sharpen)
{
    exam->rule.sizes = NULL;
    ss_solve_reference(exam);
    if (!exam->reference)
        return FALSE;
    *found = compare_values(exam);
    if (may_sharpen && found->deviation.largest > SUSPICIOUS_SHARE * exam->rule.threshold &&
        ss_sharpen_reference(exam, exam->problem->t1))
        *found = compare_values(exam);
    return TRUE;
}

static void add_sensitivity(const SsExamination *exam, SsFindings *found)
{
    if (!isnan(found->deviation.first_past) && is_screen_borne_out(exam)) {
        found->sensitivity.gain = ss_greatest_gain(exam);
        return;
    }
    found->sensitivity = ss_find_sensitivity(exam);
    const SsDeviation effect = found->sensitivity.effect;
    if (comes_first(exam, effect, found->deviation)) {
        const double largest = found->deviation.largest;
        found->deviation = effect;
        found->deviation.largest = fmax(effect.largest, largest);
        found->is_aux = found->is_tail = FALSE;
    } else if (exam->kind == SS_MODEL_MAP) {
        found->deviation.largest = fmax(found->deviation.largest, effect.largest);
    }
}

/* Most runs are cleared by one shaken reference. Any other gets an undisturbed one, and the spectra
 * along that. Without a reference in the end, nothing is found. */
SsFindings ss_compare(SsExamination *exam)
{
    SsFindings found = {.deviation = SS_NO_DEVIATION, .sensitivity.effect = SS_NO_DEVIATION};
    gboolean is_screened = screen(exam, &found);
    /* If it was by parting twins that shaking did harm, it must do none when they share it. */
    g_autofree char *instability = NULL;
    if (is_screened && exam->multistep && !isnan(found.deviation.first_past))
        instability = ss_describe_parted_twins(exam);
    if (instability) {
        exam->twins = ss_find_twins(exam->solution);
        is_screened = screen(exam, &found);
    }
    const gboolean agrees = is_screened && isnan(found.deviation.first_past);
    const gboolean is_robust = agrees && !ss_may_hide_growth(exam);
    const gboolean differs = is_screened && (!agrees || may_mislead(exam, found.deviation));
    const gboolean is_settled = differs ? confirm(exam, &found) : is_robust;
    if (!is_settled && !compare_plainly(exam, &found, !differs))
        return found;
    if (is_robust && isnan(found.deviation.first_past))
        found.sensitivity.instability = g_steal_pointer(&instability);
    else if (!exam->is_asymptotic && (!exam->is_trial || isnan(found.deviation.first_past)))
        add_sensitivity(exam, &found);
    return found;
}
