test_env = environment({
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'G_TEST_BUILDDIR': meson.current_build_dir(),
  'STIFFSCOPE_CLI': meson.project_build_root() / 'src' / 'cli' / 'stiffscope-cli',
})

support_sources = run_command(list_files, meson.current_source_dir(), '*.c', 'support', check: true).stdout().split()
support = declare_dependency(
  link_with: static_library('test-support', support_sources, dependencies: core),
  include_directories: include_directories('.'),
  dependencies: core,
)

# Compiled in any case, so that the linters know how.
glib_locks = static_library('glib-locks', 'sanitizers/glib-locks.c', dependencies: core_deps)
if get_option('b_sanitize') == 'thread'
  wraps = []
  foreach name : ['g_mutex_lock', 'g_mutex_unlock', 'g_cond_wait', 'g_cond_wait_until', 'g_once_init_enter',
                  'g_once_init_leave', 'g_atomic_rc_box_release', 'g_atomic_rc_box_release_full']
    wraps += '-Wl,--wrap=' + name
  endforeach
  support = declare_dependency(dependencies: support, link_whole: glib_locks, link_args: wraps)
endif

# tests/FOLDER/test-NAME.c becomes the program test-NAME in the suite FOLDER.
foreach source : run_command(list_files, meson.current_source_dir(), 'test-*.c', core_folders, 'cli', check: true).stdout().split()
  name = source.split('/')[-1].replace('.c', '')
  test(name, executable(name, source, dependencies: support),
    suite: source.split('/')[0],
    depends: source.startswith('cli/') ? [cli, translations] : [],
    env: test_env,
    protocol: 'tap',
    timeout: 300,
  )
endforeach

subdir('app')
subdir('benchmark')
subdir('fuzz')

validations = {'desktop-file-validate': [desktop_entry], 'appstreamcli': ['validate', '--no-net', metainfo]}
foreach name, arguments : validations
  validator = find_program(name, required: false)
  if validator.found()
    test(name, validator, args: arguments, suite: 'data')
  endif
endforeach
