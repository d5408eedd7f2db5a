name: smoke
description: A few seconds of every knapsack method, for CI. Answers are cross-checked, and verdicts rest on counts.
problem: knapsack
generator: distinct_weights
grid:
  T: [1024, 2048, 4096, 8192]
  D: [12, 24, 48]
  n: [300, 600, 1200]
  M: D
  V: 30
seeds: 1
repeats: 1
algorithms: [smawk, bellman, by_value, proximity, balancing, core, auto]
claims:
  - source: Theorem 3.1
    algorithm: smawk
    bound: T * D + n
    expect: inconclusive
    note: These sizes are too small to settle the exponent of T. `knapsack-td` tests the theorem.
  - {source: control, algorithm: bellman, bound: T * D, expect: refuted}
