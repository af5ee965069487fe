inputs:
- {name: a, distribution: beta, alpha: 2, beta: 0.5, lower: 1, upper: 3}
- &b {name: b, distribution: gamma, mean: 5, std: 1, lower: 2, upper: 9}
- {<<: *b, name: c, distribution: weibull}
- {name: d, distribution: triangular, lower: 0, mode: 1, upper: 1}
- {name: e, distribution: lognormal, log_mean: 0, log_std: 1, upper: 1e3}
- {name: f, distribution: loguniform, lower: 1e-3, upper: 1}
- {name: g, distribution: gumbel, location: 1, scale: 2, lower: -1}
outputs: y
