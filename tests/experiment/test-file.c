#include "experiment/file.h"
#include "experiment/save.h"
#include "support/models.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

static char *random_text(GRand *random)
{
    static const char *const pieces[] = {"x' = -x", "\n",       "\n\n", " ",  "\t",
                                         "#",       "[View 1]", "=",    ";",  "\\",
                                         "\\n",     "ε",        "<b>&", "\"", "\r"};
    GString *text = g_string_new(NULL);
    for (int i = g_rand_int_range(random, 0, 14); i > 0; i--)
        g_string_append(text, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
    return g_string_free(text, FALSE);
}

static double random_number(GRand *random)
{
    return g_rand_double_range(random, -1, 1) * pow(10, g_rand_int_range(random, -200, 200));
}

static void add_random_method(SsExperiment *experiment, GRand *random)
{
    const SsMethod *const *methods = ss_methods();
    const int count = (int)g_strv_length((char **)methods);
    SsChoice *choice =
        ss_experiment_add_method(experiment, methods[g_rand_int_range(random, 0, count)]);
    for (const SsOptionSpec *spec = ss_options_specs(choice->options); spec->key; spec++)
        if (spec->fallback && g_rand_boolean(random))
            g_assert_true(ss_options_set(choice->options, spec->key, spec->fallback, NULL));
}

static SsExperiment *random_experiment(GRand *random, gboolean may_pin)
{
    g_autofree char *text = random_text(random);
    SsExperiment *experiment =
        ss_experiment_new_empty(text, g_rand_boolean(random) ? "/a folder/µ.ode" : NULL);
    ss_values_set(experiment->values, "ε", random_number(random));
    ss_values_set(experiment->values, "y'", random_number(random));
    experiment->end = g_rand_boolean(random) ? random_number(random) : NAN;
    experiment->rtol = g_rand_double_range(random, 1e-12, 1e-3);
    experiment->step = g_rand_boolean(random) ? g_rand_double(random) : 0;
    experiment->cursor = g_rand_boolean(random) ? random_number(random) : NAN;
    for (int i = g_rand_int_range(random, 1, 4); i > 0; i--) {
        add_random_method(experiment, random);
        GArray *orbit = ss_values_new();
        ss_values_set(orbit, "x", i > 1 ? random_number(random) : NAN);
        g_ptr_array_add(experiment->orbits, orbit);
        SsPanel *panel = ss_experiment_add_panel(experiment, "phase");
        ss_panel_set(panel, "x", "a;b=c\\d");
        panel->zoom.y_low = random_number(random);
        experiment->maximized = g_rand_int_range(random, -1, (int)experiment->panels->len);
    }
    if (may_pin && g_rand_boolean(random))
        experiment->pinned = random_experiment(random, FALSE);
    return experiment;
}

static void test_round_trip(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(8);
    for (int i = 0; i < 500; i++) {
        g_autoptr(SsExperiment) original = random_experiment(random, TRUE);
        g_autofree char *text = ss_experiment_to_text(original);
        g_autoptr(GError) error = NULL;
        g_autoptr(SsExperiment) read = ss_experiment_from_text(text, &error);
        g_assert_no_error(error);
        g_assert_cmpstr(read->text, ==, original->text);
        g_assert_true(ss_experiment_same_results(read, original));
        g_assert_cmpint(read->maximized, ==, original->maximized);
        const SsPanel *panel = g_ptr_array_index(read->panels, 0);
        g_assert_cmpstr(g_hash_table_lookup(panel->options, "x"), ==, "a;b=c\\d");
        g_assert_cmpfloat(panel->zoom.y_low, ==,
                          ((const SsPanel *)g_ptr_array_index(original->panels, 0))->zoom.y_low);
        g_autofree char *again = ss_experiment_to_text(read);
        g_assert_cmpstr(again, ==, text);
    }
}

static void test_damage_is_an_error_or_harmless(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(9);
    for (int i = 0; i < 1500; i++) {
        g_autoptr(SsExperiment) original = random_experiment(random, TRUE);
        g_autofree char *text = ss_experiment_to_text(original);
        for (int k = 0; k < 3; k++)
            text[g_rand_int_range(random, 0, (int)strlen(text))] =
                "-9e\n[]=x"[g_rand_int_range(random, 0, 8)];
        g_autoptr(GError) error = NULL;
        g_autoptr(SsExperiment) read = ss_experiment_from_text(text, &error);
        g_assert_true((read == NULL) == (error != NULL));
        if (read) {
            g_assert_cmpint(read->maximized, <, (int)read->panels->len);
            g_assert_cmpfloat(read->rtol, >, 0);
        }
    }
}

/* Written by version 1 of the format. Later versions must go on reading it. */
static void test_version_1(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SsExperiment) experiment = ss_experiment_open(
        g_test_get_filename(G_TEST_DIST, "experiment", "version-1.stiffscope", NULL), &error);
    g_assert_no_error(error);
    g_assert_cmpstr(experiment->text, ==, "par eps=0.1\ny' = -z\neps*z' = y - z^3/3 + z\ninit z=2");
    g_assert_cmpfloat(ss_values_get(experiment->values, "eps"), ==, 0.01);
    g_assert_cmpfloat(experiment->end, ==, 5);
    g_assert_cmpfloat(experiment->cursor, ==, 1.25);
    const SsChoice *second = g_ptr_array_index(experiment->choices, 1);
    g_assert_cmpstr(second->method->id, ==, "vasileva");
    g_assert_cmpint(ss_options_integer(second->options, "order"), ==, 2);
    g_assert_cmpfloat(ss_values_get(g_ptr_array_index(experiment->orbits, 0), "z"), ==, -1);
    g_assert_cmpfloat(((const SsPanel *)g_ptr_array_index(experiment->panels, 1))->zoom.x_high, ==,
                      1.5);
    g_assert_cmpfloat(ss_values_get(experiment->pinned->values, "eps"), ==, 0.3);
}

static void test_refusals(void)
{
    static const char *const rows[][2] = {
        {"[Stiffscope]\nversion=2\n<newer syntax>", "newer"},
        {"x' = -x", "not a Stiffscope file"},
        {"[Stiffscope]\nversion=1\n[Model]\n1=x' = 1\n[Method 1]\nid=radua", "radau"},
        {"[Stiffscope]\nversion=1\n[Model]\n1=x' = 1\n[Settings]\nrtol=fine", "rtol"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(ss_experiment_from_text(rows[i][0], &error));
        assert_mentions(error->message, rows[i][1]);
    }
}

static void assert_holds(const char *path, const char *expected)
{
    g_autofree char *text = NULL;
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    g_assert_cmpstr(text, ==, expected);
}

static void test_full_disk_keeps_the_old_file(void)
{
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "work.ode", NULL);
    g_assert_true(ss_save_text(path, "old", NULL));

    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){8, before.rlim_max});
    g_autoptr(GError) error = NULL;
    const gboolean saved = ss_save_text(path, "much more than there is room for", &error);
    setrlimit(RLIMIT_FSIZE, &before);

    g_assert_false(saved);
    assert_mentions(error->message, "work.ode");
    assert_holds(path, "old");
    g_assert_cmpint(g_unlink(path), ==, 0);
    g_assert_cmpint(g_rmdir(folder), ==, 0); /* no draft is left behind */
}

static void test_saving_keeps_links_and_permissions(void)
{
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "work.ode", NULL);
    g_autofree char *link = g_build_filename(folder, "link.ode", NULL);
    g_assert_true(ss_save_text(path, "old", NULL));
    g_chmod(path, 0640);
    g_assert_cmpint(symlink(path, link), ==, 0);
    g_assert_true(ss_save_text(link, "new", NULL));

    GStatBuf status;
    g_stat(path, &status);
    g_assert_cmpint(status.st_mode & 0777, ==, 0640);
    assert_holds(path, "new");
    g_unlink(link);
    g_unlink(path);
    g_rmdir(folder);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/file/round-trip", test_round_trip);
    g_test_add_func("/file/damage", test_damage_is_an_error_or_harmless);
    g_test_add_func("/file/refusals", test_refusals);
    g_test_add_func("/save/full-disk", test_full_disk_keeps_the_old_file);
    g_test_add_func("/save/links-and-permissions", test_saving_keeps_links_and_permissions);
    g_test_add_func("/file/version-1", test_version_1);
    return g_test_run();
}
