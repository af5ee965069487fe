# PETSc as an MPI program of its own, started anew on two ranks for each solve.
#   make && mpirun -n 5 dalpce run command.yaml
#   make && dalpce submit command.yaml
inputs:
  - {name: load, distribution: uniform, lower: 20, upper: 200}      # N/m
  - {name: gap, distribution: uniform, lower: 0.005, upper: 0.02}   # m
outputs: [sag, reaction]
model:
  command: ./cable -load {{load}} -gap {{gap}}
  ranks: 2
  results:
    sag: {pattern: 'sag = (\S+)'}
    reaction: {pattern: 'reaction = (\S+)'}
  timeout: 5m
stop: {runs: 100}
slurm: {tasks: 5, time: 30m}
