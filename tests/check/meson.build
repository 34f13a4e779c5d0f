test_names = [
  'check',
  'defaults',
  'invariance',
  'long-runs',
  'solvers',
]
