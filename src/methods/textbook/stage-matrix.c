/* Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8. */
#include "methods/textbook/stage-matrix.h"

#include "numeric/eigen.h"

#include <string.h>

enum {
    ROOM = SS_TABLEAU_MAX_STAGES,
    MAX_COUPLED_ENTRIES = 4000000
};

/* W = Σ λ v uᵀ over its eigenvalues. Of a complex pair only one is kept, with v doubled, since the
 * other adds the conjugate. */
typedef struct {
    double complex lambda, v[ROOM], u[ROOM];
    SsPencil *pencil;
} Mode;

typedef struct {
    SsStageMatrix base;
    SsOde *ode;
    guint stages, n_modes;
    Mode modes[ROOM];
    double complex *x;
    double *real_x, *sum;
} Decoupled;

static void find_modes(Decoupled *self, const SsStages *stages)
{
    size_t s = stages->count;
    double w[ROOM * ROOM];
    double complex lambda_data[ROOM], v_data[ROOM * ROOM], u_data[ROOM * ROOM];
    for (size_t i = 0; i < s; i++)
        memcpy(w + i * s, stages->w[i], s * sizeof *w);
    ss_diagonalize(s, w, lambda_data, v_data, u_data);

    for (size_t k = 0; k < s; k++) {
        double complex value = lambda_data[k];
        if (cimag(value) < 0)
            continue;
        Mode *mode = &self->modes[self->n_modes++];
        mode->lambda = value;
        mode->pencil = ss_pencil_new(&self->ode->pattern);
        for (size_t i = 0; i < s; i++) {
            mode->v[i] = v_data[i * s + k] * (cimag(value) > 0 ? 2 : 1);
            mode->u[i] = u_data[k * s + i];
        }
    }
}

static gboolean decoupled_factor(SsStageMatrix *matrix, double h, const double *jacobian)
{
    Decoupled *self = (Decoupled *)matrix;
    const double *mass = self->ode->mass;
    self->ode->work.factorizations++;
    for (Mode *mode = self->modes; mode < self->modes + self->n_modes; mode++) {
        gboolean regular =
            cimag(mode->lambda) == 0
                ? ss_pencil_factor(mode->pencil, creal(mode->lambda), mass, -h, jacobian)
                : ss_pencil_factor_complex(mode->pencil, mode->lambda, mass, -h, jacobian);
        if (!regular)
            return FALSE;
    }
    return TRUE;
}

/* x ← (λM − hJ)⁻¹ x. */
static void solve_mode(Decoupled *self, const Mode *mode)
{
    if (cimag(mode->lambda) != 0) {
        ss_pencil_solve_complex(mode->pencil, self->x);
        return;
    }
    for (size_t m = 0; m < self->ode->n; m++)
        self->real_x[m] = creal(self->x[m]);
    ss_pencil_solve(mode->pencil, self->real_x);
    for (size_t m = 0; m < self->ode->n; m++)
        self->x[m] = self->real_x[m];
}

static gboolean decoupled_solve(SsStageMatrix *matrix, double *r)
{
    Decoupled *self = (Decoupled *)matrix;
    size_t n = self->ode->n, s = self->stages;
    if (s == 1) {
        ss_pencil_solve(self->modes[0].pencil, r);
        return TRUE;
    }
    memset(self->sum, 0, s * n * sizeof *self->sum);
    for (const Mode *mode = self->modes; mode < self->modes + self->n_modes; mode++) {
        memset(self->x, 0, n * sizeof *self->x);
        for (size_t i = 0; i < s; i++)
            for (size_t m = 0; m < n; m++)
                self->x[m] += mode->u[i] * r[i * n + m];
        solve_mode(self, mode);
        for (size_t i = 0; i < s; i++)
            for (size_t m = 0; m < n; m++)
                self->sum[i * n + m] += creal(mode->v[i] * self->x[m]);
    }
    memcpy(r, self->sum, s * n * sizeof *r);
    return TRUE;
}

static void decoupled_free(SsStageMatrix *matrix)
{
    Decoupled *self = (Decoupled *)matrix;
    for (guint k = 0; k < self->n_modes; k++)
        ss_pencil_free(self->modes[k].pencil);
    g_free(self->x);
    g_free(self->real_x);
    g_free(self->sum);
    g_free(self);
}

SsStageMatrix *ss_stage_matrix_new_decoupled(SsOde *ode, const SsStages *stages)
{
    Decoupled *self = g_new0(Decoupled, 1);
    self->base = (SsStageMatrix){decoupled_factor, decoupled_solve, decoupled_free};
    self->ode = ode;
    self->stages = stages->count;
    self->x = g_new(double complex, ode->n);
    self->real_x = g_new(double, ode->n);
    self->sum = g_new(double, stages->count * ode->n);
    find_modes(self, stages);
    return &self->base;
}

typedef struct {
    SsStageMatrix base;
    SsOde *ode;
    guint stages;
    SsPattern pattern; /* s × s blocks, each with the model's pattern */
    int *column_start, *row;
    double *mass, *jacobians;
    size_t *place; /* where each entry of each stage's Jacobian goes */
    SsPencil *pencil;
} Coupled;

static void lay_out_blocks(Coupled *self, const SsStages *stages)
{
    const SsPattern *block = &self->ode->pattern;
    size_t n = block->n, s = stages->count, at = 0;
    for (size_t column = 0; column < s * n; column++) {
        size_t j = column / n, m = column % n;
        self->column_start[column] = (int)at;
        for (size_t i = 0; i < s; i++)
            for (int e = block->column_start[m]; e < block->column_start[m + 1]; e++, at++) {
                self->row[at] = (int)(i * n) + block->row[e];
                self->mass[at] = stages->w[i][j] * self->ode->mass[e];
                if (i == j)
                    self->place[i * block->n_entries + e] = at;
            }
    }
    self->column_start[s * n] = (int)at;
    self->pattern = (SsPattern){s * n, at, self->column_start, self->row, NULL, NULL};
}

static gboolean coupled_factor(SsStageMatrix *matrix, double h, const double *jacobians)
{
    Coupled *self = (Coupled *)matrix;
    for (size_t e = 0; e < self->stages * self->ode->pattern.n_entries; e++)
        self->jacobians[self->place[e]] = jacobians[e];
    self->ode->work.factorizations++;
    return ss_pencil_factor(self->pencil, 1, self->mass, -h, self->jacobians);
}

static gboolean coupled_solve(SsStageMatrix *matrix, double *r)
{
    ss_pencil_solve(((Coupled *)matrix)->pencil, r);
    return TRUE;
}

static void coupled_free(SsStageMatrix *matrix)
{
    Coupled *self = (Coupled *)matrix;
    ss_pencil_free(self->pencil);
    g_free(self->column_start);
    g_free(self->row);
    g_free(self->mass);
    g_free(self->jacobians);
    g_free(self->place);
    g_free(self);
}

SsStageMatrix *ss_stage_matrix_new_coupled(SsOde *ode, const SsStages *stages)
{
    size_t s = stages->count, diagonal = s * ode->pattern.n_entries, entries = s * diagonal;
    if (entries > MAX_COUPLED_ENTRIES)
        return NULL;
    Coupled *self = g_new0(Coupled, 1);
    self->base = (SsStageMatrix){coupled_factor, coupled_solve, coupled_free};
    self->ode = ode;
    self->stages = s;
    self->column_start = g_new(int, s * ode->n + 1);
    self->row = g_new(int, entries);
    self->mass = g_new(double, entries);
    self->jacobians = g_new0(double, entries);
    self->place = g_new(size_t, diagonal);
    lay_out_blocks(self, stages);
    self->pencil = ss_pencil_new(&self->pattern);
    return &self->base;
}
