#include "model/system.h"

typedef struct {
    SsDeriveFunc derive;
    int variant;
    GMutex lock; /* held while deriving, so that only those who want this result wait */
    gboolean done;
    gpointer result;
    GDestroyNotify destroy;
} Derivation;

struct SsSystemCache {
    GMutex lock;
    GPtrArray *derivations;
};

static void free_derivation(gpointer data)
{
    Derivation *derivation = data;
    if (derivation->result && derivation->destroy)
        derivation->destroy(derivation->result);
    g_mutex_clear(&derivation->lock);
    g_free(derivation);
}

static GStrv copy_names(const char *const *names, size_t n)
{
    GStrv copy = g_new0(char *, n + 1);
    for (size_t i = 0; i < n; i++)
        copy[i] = names ? g_strdup(names[i]) : g_strdup_printf("y%zu", i + 1);
    return copy;
}

static SsEvent *copy_events(const SsEvent *events, size_t count)
{
    SsEvent *copy = g_memdup2(events, count * sizeof *events);
    for (size_t i = 0; i < count; i++)
        copy[i].assignments =
            g_memdup2(events[i].assignments, events[i].n_assignments * sizeof(SsAssignment));
    return copy;
}

/* Unlike g_memdup2, keeps an empty matrix (all constraints) apart from none (the identity). */
static SsEntry *copy_mass(const SsEntry *mass, size_t count)
{
    if (!mass)
        return NULL;
    return count > 0 ? g_memdup2(mass, count * sizeof *mass) : g_new0(SsEntry, 1);
}

SsSystem *ss_system_new(SsGraph *graph, const SsEquations *equations)
{
    SsSystem *system = g_atomic_rc_box_new0(SsSystem);
    system->graph = graph;
    system->equations = *equations;
    system->equations.names = (const char *const *)copy_names(equations->names, equations->n);
    system->equations.rhs = g_memdup2(equations->rhs, equations->n * sizeof(SsExpr));
    system->equations.mass = copy_mass(equations->mass, equations->n_mass);
    system->equations.events = copy_events(equations->events, equations->n_events);

    system->mass_is_diagonal = TRUE;
    for (size_t k = 0; k < equations->n_mass; k++)
        system->mass_is_diagonal &= equations->mass[k].row == equations->mass[k].column;
    system->rhs_tape = ss_tape_new(graph, equations->rhs, equations->n);

    system->cache = g_new0(SsSystemCache, 1);
    g_mutex_init(&system->cache->lock);
    system->cache->derivations = g_ptr_array_new_with_free_func(free_derivation);
    return system;
}

SsSystem *ss_system_ref(const SsSystem *system)
{
    return g_atomic_rc_box_acquire((SsSystem *)system);
}

static void clear_system(gpointer data)
{
    SsSystem *system = data;
    g_ptr_array_unref(system->cache->derivations);
    g_mutex_clear(&system->cache->lock);
    g_free(system->cache);

    const SsEquations *equations = &system->equations;
    for (size_t i = 0; i < equations->n_events; i++)
        g_free((SsAssignment *)equations->events[i].assignments);
    g_free((SsEvent *)equations->events);
    g_free((SsEntry *)equations->mass);
    g_free((SsExpr *)equations->rhs);
    g_strfreev((GStrv)equations->names);
    ss_tape_unref((SsTape *)system->rhs_tape);
    ss_graph_free((SsGraph *)system->graph);
}

void ss_system_unref(SsSystem *system)
{
    if (system)
        g_atomic_rc_box_release_full(system, clear_system);
}

static Derivation *find_derivation(SsSystemCache *cache, SsDeriveFunc derive, int variant)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache->lock);
    for (guint i = 0; i < cache->derivations->len; i++) {
        Derivation *derivation = g_ptr_array_index(cache->derivations, i);
        if (derivation->derive == derive && derivation->variant == variant)
            return derivation;
    }
    Derivation *derivation = g_new0(Derivation, 1);
    derivation->derive = derive;
    derivation->variant = variant;
    g_mutex_init(&derivation->lock);
    g_ptr_array_add(cache->derivations, derivation);
    return derivation;
}

gconstpointer ss_system_derived(const SsSystem *system, SsDeriveFunc derive, int variant,
                                gconstpointer context, GDestroyNotify destroy)
{
    Derivation *derivation = find_derivation(system->cache, derive, variant);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&derivation->lock);
    if (!derivation->done) {
        derivation->result = derive(system, variant, context);
        derivation->destroy = destroy;
        derivation->done = TRUE;
    }
    return derivation->result;
}

SsExpr *ss_state_leaves(SsGraph *graph, size_t n)
{
    SsExpr *leaves = g_new(SsExpr, n);
    for (size_t i = 0; i < n; i++)
        leaves[i] = ss_state(graph, i);
    return leaves;
}

static gpointer derive_explicit(const SsSystem *system, int variant, gconstpointer context)
{
    SsEquations equations = system->equations;
    g_autoptr(SsGraph) graph = ss_graph_copy(system->graph);
    g_autofree SsExpr *slopes = g_new0(SsExpr, equations.n);
    for (size_t k = 0; k < equations.n_mass; k++) {
        const SsEntry entry = equations.mass[k];
        slopes[entry.row] = ss_add(graph, slopes[entry.row], entry.value);
    }
    for (size_t i = 0; i < equations.n; i++) {
        if (slopes[i] == SS_ZERO)
            return NULL;
        slopes[i] = ss_div(graph, equations.rhs[i], slopes[i]);
    }
    if (ss_graph_is_full(graph))
        return NULL;
    equations.rhs = slopes;
    equations.mass = NULL;
    equations.n_mass = 0;
    return ss_system_new(g_steal_pointer(&graph), &equations);
}

static void unref_system(gpointer system)
{
    ss_system_unref(system);
}

const SsSystem *ss_system_explicit(const SsSystem *system)
{
    if (!system->equations.mass)
        return system;
    if (!system->mass_is_diagonal)
        return NULL;
    return ss_system_derived(system, derive_explicit, 0, NULL, unref_system);
}
