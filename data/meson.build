# Looks at the folders on every build, so that a new model is one file and nothing else.
bundled_data = custom_target('bundled-data',
  output: 'bundled-data.c',
  command: [find_program('../build-aux/bundle-data'), meson.current_source_dir(), '@OUTPUT@'],
  build_always_stale: true,
)
