core_sources += files(
  'adams.c',
  'bdf.c',
  'differences.c',
  'lobatto-table.c',
  'lobatto.c',
)
