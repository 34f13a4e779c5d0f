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
#define PEAK_RATIO 1.5
#define LEAST_PEAK 1e-9

struct SsWatcher {
    const SsSwitches *switches;
    SsOde *ode;
    SsEvaluator *of_time, *of_state, *forcing;
    double *modes, *old_modes; /* the first lies in the ode's parameters */
    double *y, *values, *thresholds;
    SsInterval *box, *bounds;

    /* The search in progress. */
    const SsPiece *piece;
    double t, h;
    int budget;
};

static SsEvaluator *evaluator_of(const SsTape *tape, const SsOde *ode)
{
    return tape ? ss_evaluator_new(tape, ode->parameters) : NULL;
}

SsWatcher *ss_watcher_new(const SsSwitches *switches, SsOde *ode, const SsProblem *problem)
{
    const size_t terms = switches->forcing ? ss_tape_outputs(switches->forcing) : 0;
    const size_t most = MAX(terms, switches->n_modes) + 1;
    SsWatcher *watcher = g_new(SsWatcher, 1);
    *watcher = (SsWatcher){
        .switches = switches,
        .ode = ode,
        .of_time = evaluator_of(switches->of_time.tape, ode),
        .of_state = evaluator_of(switches->of_state.tape, ode),
        .forcing = evaluator_of(switches->forcing, ode),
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
    ss_evaluator_free(watcher->of_time);
    ss_evaluator_free(watcher->of_state);
    ss_evaluator_free(watcher->forcing);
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
    SsEvaluator *const all[] = {watcher->of_time, watcher->of_state, watcher->forcing};
    for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
        if (all[i])
            ss_evaluator_set_parameters(all[i], watcher->ode->parameters);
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
    if (watcher->of_time)
        ss_evaluator_run(watcher->of_time, t, y, watcher->modes);
    if (watcher->of_state)
        ss_evaluator_run(watcher->of_state, t, y, watcher->modes + switches->of_state.first);
    ss_watcher_release(watcher, FALSE);
    rebind(watcher);
}

/* A position in a search is a time, or with a piece, a θ. */

static const SsSwitchGroup *group_of(const SsWatcher *watcher)
{
    return watcher->piece ? &watcher->switches->of_state : &watcher->switches->of_time;
}

static double time_at(const SsWatcher *watcher, double position)
{
    return watcher->piece ? watcher->t + position * watcher->h : position;
}

static gboolean has_changed(SsWatcher *watcher, double position)
{
    const SsSwitchGroup *group = group_of(watcher);
    for (size_t k = 0; k < group->n_states; k++)
        watcher->y[group->states[k]] = ss_piece_value(watcher->piece, position, group->states[k]);
    ss_evaluator_run(watcher->piece ? watcher->of_state : watcher->of_time,
                     time_at(watcher, position), watcher->y, watcher->values);
    for (size_t k = 0; k < group->count; k++)
        if (islessgreater(watcher->values[k], watcher->modes[group->first + k]))
            return TRUE;
    return FALSE;
}

static SsInterval between(double a, double b)
{
    return (SsInterval){MIN(a, b), MAX(a, b)};
}

static gboolean may_change(SsWatcher *watcher, double a, double b)
{
    const SsSwitchGroup *group = group_of(watcher);
    for (size_t k = 0; k < group->n_states; k++) {
        SsInterval *side = &watcher->box[group->states[k]];
        ss_piece_bound(watcher->piece, a, b, group->states[k], &side->low, &side->high);
    }
    ss_evaluator_bound(watcher->piece ? watcher->of_state : watcher->of_time,
                       between(time_at(watcher, a), time_at(watcher, b)), watcher->box,
                       watcher->bounds);
    watcher->budget--;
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
    if (!watcher->of_time)
        return end;
    watcher->piece = NULL;
    watcher->h = end - t;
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
    if (!watcher->of_state)
        return NAN;
    watcher->piece = piece;
    watcher->t = t;
    watcher->h = h;
    watcher->budget = STATE_BUDGET;
    return search(watcher, 0, 1, 0);
}

static double find_peak(SsWatcher *watcher, double a, double b, size_t terms)
{
    if (watcher->budget-- <= 0)
        return NAN;
    ss_evaluator_bound(watcher->forcing, between(a, b), NULL, watcher->bounds);
    gboolean possible = FALSE;
    for (size_t k = 0; k < terms; k++)
        possible |= MAX(-watcher->bounds[k].low, watcher->bounds[k].high) > watcher->thresholds[k];
    const double middle = a + (b - a) / 2;
    if (!possible || middle == a || middle == b)
        return NAN;
    ss_evaluator_run(watcher->forcing, middle, NULL, watcher->values);
    for (size_t k = 0; k < terms; k++)
        if (fabs(watcher->values[k]) > watcher->thresholds[k])
            return middle;
    const double found = find_peak(watcher, a, middle, terms);
    return isnan(found) ? find_peak(watcher, middle, b, terms) : found;
}

double ss_watcher_limit_step(SsWatcher *watcher, double t, double h)
{
    const size_t terms = watcher->forcing ? ss_tape_outputs(watcher->switches->forcing) : 0;
    for (double peak = t + h; terms > 0;) {
        ss_evaluator_run(watcher->forcing, t, NULL, watcher->thresholds);
        ss_evaluator_run(watcher->forcing, peak, NULL, watcher->values);
        for (size_t k = 0; k < terms; k++)
            watcher->thresholds[k] = LEAST_PEAK + PEAK_RATIO * MAX(fabs(watcher->thresholds[k]),
                                                                   fabs(watcher->values[k]));
        watcher->budget = PEAK_BUDGET;
        peak = find_peak(watcher, t, peak, terms);
        if (isnan(peak))
            break;
        h = peak - t;
    }
    return h;
}
