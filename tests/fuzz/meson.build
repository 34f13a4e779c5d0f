# Linked only by build-aux/fuzz, but always compiled, so that it keeps up with the source.
static_library('fuzz-model', 'fuzz-model.c', dependencies: core)
