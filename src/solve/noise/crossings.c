#include "solve/noise/crossings.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_CASCADE 100      /* rounds of events at one instant, each set off by the last */
#define MAX_MARKED_EVENTS 20 /* more would crowd the plots and the summary */
#define NO_CROSSING 2

/* A step keeps this many standard deviations from a surface: it then reaches it 3 times in 1000. */
#define SAFE_DEVIATIONS 3
#define STRAIGHT 0.01 /* of the change in a step: so little noise or bend leaves a chord good */
#define RATE_MEMORY 8 /* steps over which the roughness of a condition is averaged */
#define TIME_ROUNDING 1e-9 /* of a step: an instant this near its end belongs to it */

typedef enum {
    BY_CROSSING, /* the height rises through 0 */
    BY_TRUTH,    /* likewise, but the height is only 1 or −1 */
    BY_TOUCH,    /* the height is 0, if only for an instant */
} Trigger;

typedef struct {
    SsTape *heights;  /* of the events; NULL if there are none */
    SsTape *switches; /* the jumps in the equations that depend on time alone; or NULL */
    Trigger *triggers;
    gboolean has_touch;
} Formulas;

typedef struct {
    double height, slope;
    double rate; /* the variance that noise adds to the height, per unit of time */
    double theta;
    gboolean is_armed, is_due, is_touched;
    /* Its event puts the path back onto the surface, as a reflection does. From there no crossing
     * can be interpolated, so it fires at the end of each step that lies beyond. */
    gboolean is_wall;
} Watch;

struct SsCrossings {
    SsSde *sde;
    SsSolution *solution;
    const Formulas *formulas;
    const SsEvent *events;
    size_t count, marked;
    double searched, first;
    SsEvaluator *heights, *switches;
    Watch *watches;
    double *values;
    SsInterval *y_bounds, *bounds;
};

static gboolean is_comparison(SsOp op)
{
    return op == SS_OP_LESS || op == SS_OP_LESS_EQUAL || op == SS_OP_EQUAL;
}

static gboolean is_truth(const SsGraph *graph, SsExpr e)
{
    const SsNode node = ss_graph_node(graph, e);
    if (node.op != SS_OP_IF)
        return is_comparison(node.op);
    const SsExpr other = node.operand[1] <= SS_ONE ? node.operand[2] : node.operand[1];
    return MIN(node.operand[1], node.operand[2]) <= SS_ONE &&
           (other <= SS_ONE || is_truth(graph, other));
}

static SsExpr height_of(SsGraph *graph, const SsEvent *event, Trigger *trigger)
{
    const SsExpr e = event->condition;
    const SsNode node = ss_graph_node(graph, e);
    if (node.op == SS_OP_EQUAL || (event->direction == 0 && !is_truth(graph, e))) {
        *trigger = BY_TOUCH;
        return node.op == SS_OP_EQUAL ? ss_sub(graph, node.operand[0], node.operand[1]) : e;
    }
    *trigger = is_truth(graph, e) ? BY_TRUTH : BY_CROSSING;
    return ss_scale(graph, event->direction < 0 ? -1 : 1,
                    *trigger == BY_TRUTH ? ss_if(graph, e, SS_ONE, ss_const(graph, -1)) : e);
}

static gpointer derive_formulas(const SsSystem *system, int variant, gconstpointer context)
{
    const SsNoise *noise = context;
    const SsEquations *equations = &system->equations;
    g_autoptr(SsGraph) graph = ss_graph_copy(system->graph);
    Formulas *formulas = g_new0(Formulas, 1);
    formulas->triggers = g_new(Trigger, equations->n_events);
    g_autoptr(GArray) roots = g_array_new(FALSE, FALSE, sizeof(SsExpr));
    for (size_t i = 0; i < equations->n_events; i++) {
        const SsExpr height = height_of(graph, &equations->events[i], &formulas->triggers[i]);
        g_array_append_val(roots, height);
        formulas->has_touch |= formulas->triggers[i] == BY_TOUCH;
    }
    if (roots->len > 0)
        formulas->heights = ss_tape_new(graph, &g_array_index(roots, SsExpr, 0), roots->len);

    g_array_append_vals(roots, equations->rhs, (guint)equations->n);
    for (size_t k = 0; k < noise->n_diffusion; k++)
        g_array_append_val(roots, noise->diffusion[k].value);
    g_autoptr(GArray) nodes =
        ss_graph_reachable(graph, &g_array_index(roots, SsExpr, 0), roots->len);
    SsExpr *switches = &g_array_index(nodes, SsExpr, 0);
    size_t count = 0;
    for (guint i = 0; i < nodes->len; i++) {
        const SsNode node = ss_graph_node(graph, switches[i]);
        if ((is_comparison(node.op) || node.op == SS_OP_FLOOR) &&
            (node.uses & ~SS_USES_PARAM) == SS_USES_TIME)
            switches[count++] = switches[i];
    }
    formulas->switches = count > 0 ? ss_tape_new(graph, switches, count) : NULL;
    return formulas;
}

static void free_formulas(gpointer data)
{
    Formulas *formulas = data;
    g_clear_pointer(&formulas->heights, ss_tape_unref);
    g_clear_pointer(&formulas->switches, ss_tape_unref);
    g_free(formulas->triggers);
    g_free(formulas);
}

SsCrossings *ss_crossings_new(SsSde *sde, SsSolution *solution)
{
    const SsSystem *system = sde->noise->system;
    const Formulas *formulas =
        ss_system_derived(system, derive_formulas, 0, sde->noise, free_formulas);
    const size_t count = system->equations.n_events;
    SsCrossings *self = g_new(SsCrossings, 1);
    *self = (SsCrossings){
        .sde = sde,
        .solution = solution,
        .formulas = formulas,
        .events = system->equations.events,
        .count = count,
        .heights = formulas->heights ? ss_sde_evaluator(sde, formulas->heights) : NULL,
        .switches = formulas->switches ? ss_sde_evaluator(sde, formulas->switches) : NULL,
        .watches = g_new0(Watch, count),
        .values = g_new(double, count),
        .y_bounds = g_new0(SsInterval, system->equations.n),
        .bounds = g_new(SsInterval,
                        count + (formulas->switches ? ss_tape_outputs(formulas->switches) : 0)),
    };
    return self;
}

void ss_crossings_free(SsCrossings *crossings)
{
    if (!crossings)
        return;
    g_free(crossings->watches);
    g_free(crossings->values);
    g_free(crossings->y_bounds);
    g_free(crossings->bounds);
    g_free(crossings);
}

double ss_crossings_safe_step(const SsCrossings *crossings)
{
    double step = INFINITY;
    for (size_t i = 0; i < crossings->count; i++) {
        const Watch *watch = &crossings->watches[i];
        if (watch->is_armed && crossings->formulas->triggers[i] == BY_CROSSING && watch->rate > 0)
            step = fmin(step, watch->height * watch->height /
                                  (SAFE_DEVIATIONS * SAFE_DEVIATIONS * watch->rate));
    }
    return step;
}

gboolean ss_crossings_ahead(SsCrossings *crossings, double from, double to)
{
    if (!crossings->switches)
        return FALSE;
    ss_evaluator_bound(crossings->switches, (SsInterval){from, to}, crossings->y_bounds,
                       crossings->bounds);
    for (size_t i = 0; i < ss_tape_outputs(crossings->formulas->switches); i++)
        if (crossings->bounds[i].low < crossings->bounds[i].high)
            return TRUE;
    return FALSE;
}

/* Which heights are 0 at some time between these two, with the variables as they are. */
static void find_touches(SsCrossings *self, double from, double to, const double *y)
{
    if (!self->formulas->has_touch)
        return;
    for (size_t i = 0; i < self->sde->ode->n; i++)
        self->y_bounds[i] = (SsInterval){y[i], y[i]};
    ss_evaluator_bound(self->heights, (SsInterval){from, to}, self->y_bounds, self->bounds);
    for (size_t i = 0; i < self->count; i++)
        self->watches[i].is_touched = self->bounds[i].low <= 0 && self->bounds[i].high >= 0;
}

double ss_crossings_find(SsCrossings *crossings, double from, double to, const double *y,
                         const double *y_new)
{
    crossings->first = NO_CROSSING;
    if (crossings->count == 0)
        return NO_CROSSING;
    crossings->searched = to - from;
    ss_evaluator_run(crossings->heights, to, y_new, crossings->values);
    find_touches(crossings, from, to + TIME_ROUNDING * (to - from), y);
    for (size_t i = 0; i < crossings->count; i++) {
        Watch *watch = &crossings->watches[i];
        const Trigger trigger = crossings->formulas->triggers[i];
        const double height = crossings->values[i];
        if (watch->is_wall)
            watch->theta = height > 0 ? 1 : NO_CROSSING;
        else if (!watch->is_armed || !(trigger == BY_TOUCH ? watch->is_touched : height >= 0))
            watch->theta = NO_CROSSING;
        else
            watch->theta = trigger == BY_CROSSING ? watch->height / (watch->height - height) : 1;
        crossings->first = fmin(crossings->first, watch->theta);
    }
    return crossings->first;
}

gboolean ss_crossings_are_straight(const SsCrossings *crossings)
{
    for (size_t i = 0; i < crossings->count; i++) {
        const Watch *watch = &crossings->watches[i];
        const double change = crossings->values[i] - watch->height, h = crossings->searched;
        const double bend = fmax(fabs(change - watch->slope * h), sqrt(watch->rate * h));
        if (watch->theta <= 1 && !watch->is_wall &&
            (crossings->formulas->triggers[i] != BY_CROSSING || !(bend <= STRAIGHT * change)))
            return FALSE;
    }
    return TRUE;
}

static gboolean fire(SsCrossings *self, const SsEvent *event, double t, double *y)
{
    const size_t count = event->n_assignments;
    const char *time = self->sde->problem->model->independent;
    g_autofree SsExpr *formulas = g_new(SsExpr, count + 1);
    g_autofree double *values = g_new(double, count + 1);
    for (size_t k = 0; k < count; k++)
        formulas[k] = event->assignments[k].value;
    formulas[count] = event->stops;
    ss_evaluate(self->sde->noise->system->graph, formulas, count + 1, t, y,
                self->sde->ode->parameters, values);
    if (self->marked++ < MAX_MARKED_EVENTS)
        ss_solution_remark(self->solution, SS_REMARK_MARK, "event", t, t, _("Event of line %u"),
                           event->line);
    for (size_t k = 0; k < count; k++) {
        if (!isfinite(values[k])) {
            ss_solution_fail(self->solution,
                             _("The event of line %u gives a value that is not finite."),
                             event->line);
            return FALSE;
        }
        y[event->assignments[k].state] = values[k];
    }
    if (values[count] != 0)
        ss_solution_add_note(self->solution, _("The event of line %u ended the run at %s = %g."),
                             event->line, time, t);
    return values[count] == 0;
}

/* Whether an event assigns to a variable of its own condition. */
static gboolean moves_height(const SsCrossings *self, size_t index)
{
    const SsGraph *graph = self->sde->noise->system->graph;
    const SsEvent *event = &self->events[index];
    g_autoptr(GArray) nodes = ss_graph_reachable(graph, &event->condition, 1);
    for (guint i = 0; i < nodes->len; i++) {
        const SsNode node = ss_graph_node(graph, g_array_index(nodes, SsExpr, i));
        for (size_t k = 0; node.op == SS_OP_STATE && k < event->n_assignments; k++)
            if (event->assignments[k].state == node.index)
                return TRUE;
    }
    return FALSE;
}

/* Takes over the heights in `values`, to which y or the held sources have jumped. */
static void follow_jump(SsCrossings *self)
{
    for (size_t i = 0; i < self->count; i++) {
        Watch *watch = &self->watches[i];
        const double before = watch->height, height = self->values[i];
        const gboolean has_fired = watch->is_due;
        watch->is_wall |= has_fired && self->formulas->triggers[i] == BY_CROSSING &&
                          height * height < watch->rate * self->searched && moves_height(self, i);
        watch->height = height;
        if (watch->is_wall) {
            watch->is_due = !has_fired && height > 0 && height != before;
        } else if (self->formulas->triggers[i] == BY_TOUCH) {
            watch->is_due = watch->is_armed && !has_fired && height != before &&
                            height * before <= 0 && before != 0;
            watch->is_armed = has_fired ? height != before && height != 0 : watch->is_armed;
        } else {
            watch->is_due = watch->is_armed && !has_fired && height >= 0;
            watch->is_armed = height < 0 && (height != before || (watch->is_armed && !has_fired));
        }
    }
}

static SsCrossed fire_due(SsCrossings *self, double t, double *y)
{
    for (guint round = 0; round < MAX_CASCADE; round++) {
        gboolean has_fired = FALSE, goes_on = TRUE;
        for (size_t i = 0; i < self->count && goes_on; i++) {
            has_fired |= self->watches[i].is_due;
            goes_on = !self->watches[i].is_due || fire(self, &self->events[i], t, y);
        }
        if (!goes_on || !has_fired)
            return !goes_on ? SS_CROSSED_END : round > 0 ? SS_CROSSED_EVENT : SS_CROSSED_NOTHING;
        if (!ss_ode_project(self->sde->ode, t, y)) {
            ss_solution_fail(
                self->solution,
                _("After the jump, no values were found that satisfy the constraints."));
            return SS_CROSSED_END;
        }
        ss_evaluator_run(self->heights, t, y, self->values);
        follow_jump(self);
    }
    ss_solution_fail(self->solution, _("The events set one another off without end."));
    return SS_CROSSED_END;
}

SsCrossed ss_crossings_arrive(SsCrossings *crossings, double t, double *y, double usual)
{
    if (crossings->first < 1)
        ss_evaluator_run(crossings->heights, t, y, crossings->values);
    for (size_t i = 0; i < crossings->count; i++) {
        Watch *watch = &crossings->watches[i];
        const double height = crossings->values[i], change = height - watch->height;
        const gboolean is_touch = crossings->formulas->triggers[i] == BY_TOUCH;
        /* What the last slope does not foretell holds the noise of two steps. */
        const double h = crossings->searched * fmin(crossings->first, 1);
        const double surprise = change - watch->slope * h;
        if (h > 0) {
            watch->rate += (surprise * surprise / (2 * h) - watch->rate) / RATE_MEMORY;
            watch->slope = change / h;
        }
        watch->height = height;
        watch->is_due = watch->theta <= 1 && (watch->theta == crossings->first || height >= 0);
        const double margin = crossings->formulas->triggers[i] == BY_CROSSING && !watch->is_armed
                                  ? SAFE_DEVIATIONS * sqrt(watch->rate * usual)
                                  : 0;
        if (watch->theta > 1 && !watch->is_wall)
            watch->is_armed = is_touch ? !watch->is_touched : height < -margin;
    }
    return crossings->first <= 1 ? fire_due(crossings, t, y) : SS_CROSSED_NOTHING;
}

/* For a path that starts on an event's surface: whether the event would leave it there. */
static gboolean starts_at_wall(const SsCrossings *self, size_t index, double t, const double *y)
{
    const SsGraph *graph = self->sde->noise->system->graph;
    const SsEvent *event = &self->events[index];
    const double *parameters = self->sde->ode->parameters;
    g_autofree double *after = g_memdup2(y, self->sde->ode->n * sizeof *y);
    for (size_t k = 0; k < event->n_assignments; k++)
        ss_evaluate(graph, &event->assignments[k].value, 1, t, y, parameters,
                    &after[event->assignments[k].state]);
    double condition;
    ss_evaluate(graph, &event->condition, 1, t, after, parameters, &condition);
    return condition == 0 && moves_height(self, index);
}

SsCrossed ss_crossings_begin(SsCrossings *crossings, double t, double *y)
{
    if (crossings->count == 0)
        return SS_CROSSED_NOTHING;
    ss_evaluator_run(crossings->heights, t, y, crossings->values);
    for (size_t i = 0; i < crossings->count; i++) {
        Watch *watch = &crossings->watches[i];
        const gboolean is_touch = crossings->formulas->triggers[i] == BY_TOUCH;
        watch->height = crossings->values[i];
        watch->is_due = is_touch && watch->height == 0;
        watch->is_armed = is_touch || watch->height < 0;
        watch->is_wall = !is_touch && watch->height == 0 && starts_at_wall(crossings, i, t, y);
    }
    return fire_due(crossings, t, y);
}

SsCrossed ss_crossings_resume(SsCrossings *crossings, double t, double *y)
{
    if (crossings->count == 0)
        return SS_CROSSED_NOTHING;
    ss_evaluator_run(crossings->heights, t, y, crossings->values);
    follow_jump(crossings);
    return fire_due(crossings, t, y);
}
