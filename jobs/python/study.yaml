# A script as the model: the inputs are its arguments, and the last line it prints is the output.
#   dalpce run study.yaml
inputs:
  - {name: load, distribution: normal, mean: 5000, std: 800}        # N
  - {name: depth, distribution: uniform, lower: 0.09, upper: 0.11}  # m
outputs: [deflection]
model:
  command: python3 model.py {{load}} {{depth}}
stop: {runs: 150}
