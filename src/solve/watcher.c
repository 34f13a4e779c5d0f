#include "solve/watcher.h"

#include "solve/ode-private.h"

#include <math.h>
#include <string.h>

#define TIME_BUDGET 6000
#define STATE_BUDGET 400
#define PEAK_BUDGET 160
#define SAMPLING_DEPTH 5 /* once the budget is spent, a step is still tried at 2^this points */
#define MAX_DEPTH 1100   /* enough to reach adjacent doubles */
#define LEAST_FRACTION 1e-25

/* A peak stands this much above both ends of the step, and above rounding. */
#define FORCING_RATIO 1.5
#define BUMP_RATIO 10
#define LEAST_PEAK 1e-9

/* A change of sign before this θ is the one on which the last step ended. */
#define JUST_BEGUN 1e-7
#define FLAT_BEYOND 3 /* the argument of a sigmoid */

/* Of the slopes at the two distances before a pole, which are fractions of the step. */
#define POLE_RATIO 30
#define NEAR_POLE 1e-13
#define FAR_FROM_POLE 1e-10
#define SHORT_OF_POLE 0.9

typedef struct {
    const SsSwitchGroup *group;
    SsEvaluator *evaluator; /* NULL if the group is empty */
} Watch;

struct SsWatcher {
    const SsSwitches *switches;
    SsOde *ode;
    Watch of_time, of_state, forcing, bumps, fronts, poles;
    double *modes, *old_modes; /* the first lies in the ode's parameters */
    double *y, *values, *thresholds;
    SsInterval *box, *bounds;

    /* The search in progress. */
    const Watch *watch;
    const SsPiece *piece;
    double t, h;
    int budget;
};

static Watch watch_of(const SsSwitchGroup *group, const SsOde *ode)
{
    return (Watch){group, group->tape ? ss_evaluator_new(group->tape, ode->parameters) : NULL};
}

SsWatcher *ss_watcher_new(const SsSwitches *switches, SsOde *ode, const SsProblem *problem)
{
    const size_t most = switches->forcing.count + switches->bumps.count + switches->fronts.count +
                        switches->poles.count + switches->n_modes;
    if (most == 0)
        return NULL;
    SsWatcher *watcher = g_new(SsWatcher, 1);
    *watcher = (SsWatcher){
        .switches = switches,
        .ode = ode,
        .of_time = watch_of(&switches->of_time, ode),
        .of_state = watch_of(&switches->of_state, ode),
        .forcing = watch_of(&switches->forcing, ode),
        .bumps = watch_of(&switches->bumps, ode),
        .fronts = watch_of(&switches->fronts, ode),
        .poles = watch_of(&switches->poles, ode),
        .modes = ode->priv->parameters + problem->system->equations.n_parameters,
        .old_modes = g_new0(double, most),
        .y = g_new0(double, ode->n),
        .values = g_new(double, most),
        .thresholds = g_new(double, most),
        .box = g_new0(SsInterval, ode->n),
        .bounds = g_new(SsInterval, most),
    };
    return watcher;
}

void ss_watcher_free(SsWatcher *watcher)
{
    ss_evaluator_free(watcher->of_time.evaluator);
    ss_evaluator_free(watcher->of_state.evaluator);
    ss_evaluator_free(watcher->forcing.evaluator);
    ss_evaluator_free(watcher->bumps.evaluator);
    ss_evaluator_free(watcher->fronts.evaluator);
    ss_evaluator_free(watcher->poles.evaluator);
    g_free(watcher->old_modes);
    g_free(watcher->y);
    g_free(watcher->values);
    g_free(watcher->thresholds);
    g_free(watcher->box);
    g_free(watcher->bounds);
    g_free(watcher);
}

const double *ss_watcher_modes(const SsWatcher *watcher)
{
    return watcher->modes;
}

const double *ss_watcher_old_modes(const SsWatcher *watcher)
{
    return watcher->old_modes;
}

static void rebind(SsWatcher *watcher)
{
    const Watch all[] = {watcher->of_time, watcher->of_state, watcher->forcing,
                         watcher->bumps,   watcher->fronts,   watcher->poles};
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        if (all[i].evaluator)
            ss_evaluator_set_parameters(all[i].evaluator, watcher->ode->parameters);
}

void ss_watcher_release(SsWatcher *watcher, gboolean released)
{
    watcher->modes[watcher->switches->n_modes] = released;
    ss_ode_parameters_changed(watcher->ode);
}

void ss_watcher_settle(SsWatcher *watcher, double t, const double *y)
{
    const SsSwitches *switches = watcher->switches;
    if (switches->n_modes == 0)
        return;
    memcpy(watcher->old_modes, watcher->modes, switches->n_modes * sizeof(double));
    watcher->modes[switches->n_modes] = TRUE;
    rebind(watcher);
    if (watcher->of_time.evaluator)
        ss_evaluator_run(watcher->of_time.evaluator, t, y, watcher->modes);
    if (watcher->of_state.evaluator)
        ss_evaluator_run(watcher->of_state.evaluator, t, y,
                         watcher->modes + switches->of_state.first);
    ss_watcher_release(watcher, FALSE);
    rebind(watcher);
}

/* A position in a search is a time, or with a piece, a θ. */

/* Returns whether there is anything to search. */
static gboolean begin_search(SsWatcher *watcher, const Watch *watch, const SsPiece *piece, double t,
                             double h)
{
    watcher->watch = watch;
    watcher->piece = piece;
    watcher->t = t;
    watcher->h = h;
    return watch->evaluator != NULL;
}

static double time_at(const SsWatcher *watcher, double position)
{
    return watcher->piece ? watcher->t + position * watcher->h : position;
}

static void evaluate(SsWatcher *watcher, double position, double *values)
{
    const SsSwitchGroup *group = watcher->watch->group;
    for (size_t k = 0; k < group->n_states; k++)
        watcher->y[group->states[k]] = ss_piece_value(watcher->piece, position, group->states[k]);
    ss_evaluator_run(watcher->watch->evaluator, time_at(watcher, position), watcher->y, values);
}

static void enclose(SsWatcher *watcher, double a, double b)
{
    const SsSwitchGroup *group = watcher->watch->group;
    for (size_t k = 0; k < group->n_states; k++) {
        SsInterval *side = &watcher->box[group->states[k]];
        ss_piece_bound(watcher->piece, a, b, group->states[k], &side->low, &side->high);
    }
    const double from = time_at(watcher, a), to = time_at(watcher, b);
    ss_evaluator_bound(watcher->watch->evaluator, (SsInterval){MIN(from, to), MAX(from, to)},
                       watcher->box, watcher->bounds);
    watcher->budget--;
}

static gboolean has_changed(SsWatcher *watcher, double position)
{
    const SsSwitchGroup *group = watcher->watch->group;
    evaluate(watcher, position, watcher->values);
    for (size_t k = 0; k < group->count; k++)
        if (islessgreater(watcher->values[k], watcher->modes[group->first + k]))
            return TRUE;
    return FALSE;
}

static gboolean may_change(SsWatcher *watcher, double a, double b)
{
    const SsSwitchGroup *group = watcher->watch->group;
    enclose(watcher, a, b);
    for (size_t k = 0; k < group->count; k++) {
        const double mode = watcher->modes[group->first + k];
        if (watcher->bounds[k].low < mode || watcher->bounds[k].high > mode)
            return TRUE;
    }
    return FALSE;
}

static gboolean can_split(const SsWatcher *watcher, double a, double b)
{
    const double middle = a + (b - a) / 2;
    return middle != a && middle != b &&
           fabs(b - a) > LEAST_FRACTION * fabs(watcher->piece ? 1 : watcher->h);
}

/* There is a change at b, and none at a. */
static double close_in(SsWatcher *watcher, double a, double b)
{
    while (can_split(watcher, a, b)) {
        const double middle = a + (b - a) / 2;
        *(has_changed(watcher, middle) ? &b : &a) = middle;
    }
    return b;
}

/* The first change after a and up to b, or nan. A search in time may also give up: it then returns
 * how far it got, with the budget below 0. */
static double search(SsWatcher *watcher, double a, double b, guint depth)
{
    if (!watcher->piece && watcher->budget <= 0) {
        watcher->budget = -1;
        return a;
    }
    const gboolean sampling = watcher->piece && watcher->budget <= 0;
    if ((sampling && depth >= SAMPLING_DEPTH) || depth >= MAX_DEPTH || !can_split(watcher, a, b))
        return has_changed(watcher, b) ? close_in(watcher, a, b) : NAN;
    /* The bounds are rounded otherwise than the values, so the end has the last word. */
    if (!sampling && !may_change(watcher, a, b))
        return depth > 0 && has_changed(watcher, b) ? close_in(watcher, a, b) : NAN;
    const double middle = a + (b - a) / 2, found = search(watcher, a, middle, depth + 1);
    return isnan(found) ? search(watcher, middle, b, depth + 1) : found;
}

double ss_watcher_next_time(SsWatcher *watcher, double t, double end, gboolean *switches)
{
    *switches = FALSE;
    if (!begin_search(watcher, &watcher->of_time, NULL, t, end - t))
        return end;
    watcher->budget = TIME_BUDGET;
    const double found = search(watcher, t, end, 0);
    if (watcher->budget >= 0 || isnan(found)) {
        *switches = !isnan(found);
        return *switches ? found : end;
    }
    /* The bounds cannot decide, as where two sides are equal throughout. Sample instead. */
    double a = found;
    for (int k = 1; k <= TIME_BUDGET; k++) {
        const double b = k == TIME_BUDGET ? end : found + (end - found) * k / TIME_BUDGET;
        *switches = has_changed(watcher, b);
        if (*switches)
            return close_in(watcher, a, b);
        a = b;
    }
    return end;
}

double ss_watcher_crossing(SsWatcher *watcher, const SsPiece *piece, double t, double h)
{
    watcher->budget = STATE_BUDGET;
    return begin_search(watcher, &watcher->of_state, piece, t, h) ? search(watcher, 0, 1, 0) : NAN;
}

static double find_above_thresholds(SsWatcher *watcher, double a, double b)
{
    const size_t terms = watcher->watch->group->count;
    if (watcher->budget <= 0)
        return NAN;
    enclose(watcher, a, b);
    gboolean possible = FALSE;
    for (size_t k = 0; k < terms; k++)
        possible |= MAX(-watcher->bounds[k].low, watcher->bounds[k].high) > watcher->thresholds[k];
    const double middle = a + (b - a) / 2;
    if (!possible || middle == a || middle == b)
        return NAN;
    evaluate(watcher, middle, watcher->values);
    for (size_t k = 0; k < terms; k++)
        if (fabs(watcher->values[k]) > watcher->thresholds[k])
            return middle;
    const double found = find_above_thresholds(watcher, a, middle);
    return isnan(found) ? find_above_thresholds(watcher, middle, b) : found;
}

static double find_peak(SsWatcher *watcher, double a, double b, double ratio)
{
    evaluate(watcher, a, watcher->thresholds);
    evaluate(watcher, b, watcher->values);
    for (size_t k = 0; k < watcher->watch->group->count; k++)
        watcher->thresholds[k] =
            LEAST_PEAK + ratio * MAX(fabs(watcher->thresholds[k]), fabs(watcher->values[k]));
    watcher->budget = PEAK_BUDGET;
    return find_above_thresholds(watcher, a, b);
}

double ss_watcher_limit_step(SsWatcher *watcher, double t, double h)
{
    if (!begin_search(watcher, &watcher->forcing, NULL, t, h))
        return h;
    for (double peak = t + h; !isnan(peak = find_peak(watcher, t, peak, FORCING_RATIO));)
        h = peak - t;
    return h;
}

/* Whether a term goes from beyond `margin` on one side of 0, as the step begins, to beyond it on
 * the other. Those that do not are marked by nan, and are passed over from then on. */
static gboolean begin_sign_search(SsWatcher *watcher, double margin)
{
    double *first = watcher->thresholds;
    evaluate(watcher, JUST_BEGUN, first);
    evaluate(watcher, 1, watcher->values);
    gboolean found = FALSE;
    for (size_t k = 0; k < watcher->watch->group->count; k++) {
        const double last = watcher->values[k];
        const gboolean crosses = MIN(first[k], last) < -margin && MAX(first[k], last) > margin;
        first[k] = crosses ? first[k] : NAN;
        found |= crosses;
    }
    return found;
}

/* The last θ before any term of that search has changed its sign. */
static double find_sign_change(SsWatcher *watcher)
{
    double a = JUST_BEGUN, b = 1;
    for (int halvings = 0; halvings < DBL_MANT_DIG; halvings++) {
        const double middle = (a + b) / 2;
        evaluate(watcher, middle, watcher->values);
        gboolean changed = FALSE;
        for (size_t k = 0; k < watcher->watch->group->count; k++)
            changed |= watcher->values[k] * watcher->thresholds[k] <= 0;
        *(changed ? &b : &a) = middle;
    }
    return a;
}

static void slopes_at(SsWatcher *watcher, double theta, double *slopes)
{
    ss_piece_at(watcher->piece, theta, watcher->y);
    ss_evaluator_run(watcher->ode->rhs, time_at(watcher, theta), watcher->y, slopes);
}

/* A denominator may also vanish harmlessly, as in x/(1 − exp(−x)). */
static gboolean is_pole(SsWatcher *watcher, double theta)
{
    const size_t n = watcher->ode->n;
    g_autofree double *near = g_new(double, n), *far = g_new(double, n);
    slopes_at(watcher, theta - NEAR_POLE, near);
    slopes_at(watcher, theta - FAR_FROM_POLE, far);
    for (size_t i = 0; i < n; i++)
        if (isfinite(near[i]) && fabs(near[i]) > LEAST_PEAK + POLE_RATIO * fabs(far[i]))
            return TRUE;
    return FALSE;
}

static double find_pole(SsWatcher *watcher)
{
    const double theta = begin_sign_search(watcher, 0) ? find_sign_change(watcher) : NAN;
    return !isnan(theta) && is_pole(watcher, theta) ? SHORT_OF_POLE * theta : NAN;
}

double ss_watcher_bump(SsWatcher *watcher, const SsPiece *piece, double t, double h)
{
    const double pole =
        begin_search(watcher, &watcher->poles, piece, t, h) ? find_pole(watcher) : NAN;
    if (!isnan(pole))
        return pole;
    if (begin_search(watcher, &watcher->fronts, piece, t, h) &&
        begin_sign_search(watcher, FLAT_BEYOND))
        return find_sign_change(watcher);
    return begin_search(watcher, &watcher->bumps, piece, t, h)
               ? find_peak(watcher, 0, 1, BUMP_RATIO)
               : NAN;
}
