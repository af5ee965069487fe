# PETSc inside the workers, two ranks for each solve.
#   make && mpirun -n 5 dalpce run plugin.yaml
inputs:
  - {name: load, distribution: uniform, lower: 20, upper: 200}      # N/m
  - {name: gap, distribution: uniform, lower: 0.005, upper: 0.02}   # m
outputs: [sag, reaction]
model: {plugin: ./libcable.so, ranks: 2}
stop: {runs: 300}
