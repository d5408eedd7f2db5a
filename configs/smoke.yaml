name: smoke
description: Every knapsack method on small instances, for CI. Answers are cross-checked, and verdicts rest on counts.
also: smoke-unbounded
problem: knapsack
generator: distinct_weights
grid:
  T: {from: 1024, to: 65536, factor: 2}
  D: [12, 24, 48]
  n: [300, 600, 1200, 2400]
  M: D
  V: 30
seeds: 1
repeats: 1
jobs: 4
figures: []
algorithms: [smawk, bellman, by_value, proximity, balancing, core, auto]
claims:
  - source: Theorem 3.1
    algorithm: smawk
    bound: T * D + n
  - {source: control, algorithm: bellman, bound: T * D, expect: refuted}
