robot = declare_dependency(
  link_with: static_library('test-robot', 'robot.c', dependencies: [core, gtk_deps]),
  dependencies: [app, support],
)

foreach source : run_command(list_files, meson.current_source_dir(), 'test-*.c', check: true).stdout().split()
  name = source.replace('.c', '')
  test(name, executable(name, source, dependencies: robot, link_depends: compiled_schemas),
    suite: 'app',
    env: test_env,
    protocol: 'tap',
    timeout: 300,
  )
endforeach

benchmark('window', executable('benchmark-window', 'benchmark-window.c', dependencies: robot, link_depends: compiled_schemas),
  timeout: 1200,
  verbose: true,
)
