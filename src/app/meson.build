app_sources = []
foreach source : run_command(list_files, meson.current_source_dir(), '*.c', check: true).stdout().split()
  if source != 'main.c'
    app_sources += source
  endif
endforeach

# Linked whole, because nothing refers to the resources by name.
app = declare_dependency(
  link_whole: static_library('stiffscope-app', app_sources, ui_resources,
    c_args: strict_args,
    dependencies: [core, gtk_deps],
  ),
  dependencies: [core, gtk_deps],
)

stiffscope = executable('stiffscope', 'main.c',
  c_args: strict_args,
  dependencies: app,
  link_depends: compiled_schemas,
  install: true,
)
