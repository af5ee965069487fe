# The height of a shallow truss after a sudden load. Past a limit load it snaps through.
inputs:
  - {name: F, distribution: uniform, lower: 31.6e3, upper: 772.6e3}   # load on the apex, N
  - {name: delta, distribution: uniform, lower: -0.4, upper: 0.4}     # bow of the left bar, m
outputs: [height]
model: {builtin: truss}
stop: {runs: 1000}
seed: 1
