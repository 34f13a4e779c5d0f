cli = executable('stiffscope-cli',
  run_command(list_files, meson.current_source_dir(), '*.c', check: true).stdout().split(),
  c_args: strict_args,
  dependencies: core,
  install: true,
)
