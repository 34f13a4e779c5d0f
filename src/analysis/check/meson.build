core_sources += files(
  'auxiliaries.c',
  'conditions.c',
  'defect.c',
  'deviation.c',
  'findings.c',
  'noise.c',
  'perturbation.c',
  'reference.c',
  'remedy.c',
  'suspicion.c',
)
subdir('solvers')
