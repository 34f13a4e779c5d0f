problems = declare_dependency(
  link_with: static_library('benchmark-problems', 'problems.c', dependencies: support),
  dependencies: support,
)
peers = custom_target('peers',
  output: 'peers.c',
  command: executable('write-peers', 'write-peers.c', dependencies: problems),
  capture: true,
)

foreach name, sources : {'solver': peers, 'kinds': 'kinds.c', 'check': [], 'derivation': [], 'finden': [], 'large': [], 'memory': [], 'bifurcations': [], 'lines': []}
  program = executable('benchmark-' + name, 'benchmark-' + name + '.c', sources,
    dependencies: problems,
    override_options: ['optimization=3'],
    build_by_default: false,
  )
  benchmark(name, program, args: name == 'check' ? [cli] : [], timeout: 1200, verbose: true)
endforeach
