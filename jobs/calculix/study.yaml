# An unmodified CalculiX on a deck with placeholders. Past the limit load,
# 2 E A rise^3 / (sqrt(27) length^3), it finds no equilibrium nearby and the run fails.
#   mpirun -n 3 dalpce run study.yaml
inputs:
  - {name: load, distribution: uniform, lower: 2000, upper: 8000}    # N
  - {name: rise, distribution: uniform, lower: 0.09, upper: 0.11}    # m
outputs: [deflection]
model:
  command: ccx truss
  templates: {truss.inp: truss.inp.in}
  results:
    # After each increment ccx prints a row of node, ux, uy, uz. The last match counts.
    deflection: {file: truss.dat, pattern: '^ +2 +\S+ +(\S+)'}
  fail_on:
    - '\*ERROR'
    # Now and then ccx leaps past the limit load to the inverted truss, and uy is 0.1 m or more.
    - '^ +2 +\S+ +\S+E-01'
  timeout: 1m
stop: {runs: 100}
slurm: {tasks: 8, time: 30m}
