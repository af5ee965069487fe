# A glued timber cantilever in CalculiX: a count of plies, a choice of wood, and a depth that
# follows from the plies. The properties are round figures for the example, not design values.
#   mpirun -n 3 dalpce run study.yaml
inputs:
  - {name: plies, distribution: integer, lower: 5, upper: 9}
  - {name: wood, distribution: choice, values: [spruce, beech, poplar], weights: [3, 1, 1]}
  - {name: ply, distribution: normal, mean: 40, cov: 0.02, unit: mm}
  - {name: load, distribution: lognormal, mean: 3000, cov: 0.2, shift: 1000, unit: N}
define:
  span: 3000
  depth: plies * ply
outputs:
  - {name: deflection, unit: mm}
model:
  command: ccx beam
  templates: {beam.inp: beam.inp.in}
  results:
    # ccx prints a row of node, ux, uy, uz.
    deflection: {file: beam.dat, pattern: '^ +9 +\S+ +(\S+)'}
  fail_on: '\*ERROR'
  timeout: 1m
stop: {runs: 60}
