# Looks at the folders on every build, so that a new model is one file and nothing else.
bundled_data = custom_target('bundled-data',
  output: 'bundled-data.c',
  command: [find_program('../build-aux/bundle-data'), meson.project_source_root(), '@OUTPUT@'],
  build_always_stale: true,
)

# The program finds the compiled schema here when it runs from the build folder.
compiled_schemas = gnome.compile_schemas(depend_files: app_id + '.gschema.xml')
install_data(app_id + '.gschema.xml', install_dir: get_option('datadir') / 'glib-2.0' / 'schemas')
install_data('icons' / app_id + '.svg', install_dir: get_option('datadir') / 'icons' / 'hicolor' / 'scalable' / 'apps')
gnome.post_install(glib_compile_schemas: true)
