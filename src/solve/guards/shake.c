/* Disturbs a run all along, by less than its tolerance and more than rounding does. If the result
 * is the same, then it does not hang on digits that have sunk out of sight, or on an exact
 * symmetry. The error check solves its reference so. What has never moved is exact, and is left. */
#include "solve/guards/guard.h"

#include <math.h>

/* Of the absolute tolerance: a variable that sinks below is lifted back to about this, so many
 * times in the span. Its way down again may take many steps. */
#define FLOOR 0.1
#define LIFTS 32

/* The error control does not see a disturbance, and would step over its growth. */
#define LEAST_STEPS 64
#define STEPS_PER_SHAKE 8

typedef struct {
    SsGuard base;
    guint32 rounds;
    double lifted_at; /* the share of the span */
    double ways[];    /* that each variable has come */
} Shaker;

/* From 1/2 to 1 in size, with either sign, alike in each run. The factors are MurmurHash's. */
static double draw(guint32 round, size_t state)
{
    guint32 bits = round * 0x9e3779b9U + (guint32)state * 0x85ebca6bU;
    bits = (bits ^ bits >> 16) * 0x85ebca6bU;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35U;
    const double centred = (bits ^ bits >> 16) * 0x1p-32 - 0.5;
    return centred + copysign(0.5, centred);
}

static double limit(SsGuard *guard, SsRunState *run, double h)
{
    return copysign(MIN(fabs(h), fabs(run->ode->span) / LEAST_STEPS), h);
}

static SsRuling review(SsGuard *guard, SsRunState *run, SsStep *step)
{
    Shaker *self = (Shaker *)guard;
    const SsOde *ode = run->ode;
    for (size_t i = 0; i < ode->n; i++)
        self->ways[i] += fabs(step->y_new[i] - step->y[i]);
    const double share = (run->t + step->h - ode->start) / ode->span;
    const gboolean lifts = (share - self->lifted_at) * LIFTS >= 1;
    if (!lifts && ode->work.steps % STEPS_PER_SHAKE != 0)
        return SS_GUARD_PASS;
    self->lifted_at = lifts ? share : self->lifted_at;
    self->rounds++;
    const size_t *alike = run->problem->shaken_like;
    const double most = run->problem->shake, least = MIN(SS_GATHERED_ROUNDING, most);
    for (size_t i = 0; i < ode->n; i++) {
        if (self->ways[i] == 0 || (ode->mass_is_diagonal && ode->mass_diagonal[i] == 0))
            continue;
        const double size = fabs(step->y_new[i]), floor = FLOOR * ode->atols[i];
        const double by = draw(self->rounds, alike ? alike[i] : i);
        if (lifts && size < floor / 2 && self->ways[i] > floor)
            step->y_new[i] = fabs(by) * floor;
        else
            step->y_new[i] += by * MAX(most * MIN(size, self->ways[i]), least * size);
    }
    return SS_GUARD_PASS;
}

/* A value that an event has set is exact again. */
static void resume(SsGuard *guard, SsRunState *run)
{
    for (size_t i = 0; i < run->ode->n; i++)
        if (run->fired->len > 0 && run->y[i] != run->y_new[i])
            ((Shaker *)guard)->ways[i] = 0;
}

SsGuard *ss_shake_guard_new(const SsRunState *run)
{
    if (run->problem->shake == 0)
        return NULL;
    Shaker *self = g_malloc0(sizeof *self + run->ode->n * sizeof(double));
    self->base = (SsGuard){.limit = limit, .review = review, .resume = resume};
    run->ode->shaken = self->ways;
    return &self->base;
}
