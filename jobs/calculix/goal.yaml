# How likely is the truss to snap through? Past the limit load, 2 E A rise^3 / (sqrt(27) length^3),
# a static analysis finds no equilibrium nearby, so a run that fails is the answer.
#   mpirun -n 3 dalpce run goal.yaml
inputs:
  - {name: load, distribution: gumbel, mean: 5000, std: 400}       # N
  - {name: rise, distribution: normal, mean: 0.1, std: 0.002}      # m
outputs: [deflection]
model:
  command: ccx truss
  templates: {truss.inp: truss.inp.in}
  results:
    deflection: {file: truss.dat, pattern: '^ +2 +\S+ +(\S+)'}
  fail_on:
    - '\*ERROR'
    # A leap to the inverted truss is the same event, and costs fewer runs if it fails too.
    - '^ +2 +\S+ +\S+E-01'
  timeout: 1m
goal: {output: deflection, below: -0.1, on_failed_run: event}
stop: {runs: 200, precision: 0.05}
slurm: {tasks: 8, time: 30m}
