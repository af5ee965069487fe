inputs:
- {name: a, distribution: normal, mean: 0, std: 1}
- {name: b, distribution: exponential, mean: 2}
correlation: [[a, b, 0.3]]
outputs: [y, z]
model:
  command: [run, '{{a}}']
  templates: {a.inp: a.in}
  delimiters: ['<', '>']
  results: {y: {file: a.dat, pattern: 'x (\S+)'}}
  timeout: 1h30m
stop: {runs: 1e3, time: 1-02:03:04}
schedule: {mode: batch, size: 8}
slurm: {time: 30:15, options: [--mem=4G], setup: [module load a]}
