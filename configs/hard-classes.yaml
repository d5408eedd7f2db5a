name: hard-classes
description: Pisinger's classes of 0/1 knapsack, for three of our methods and the general solvers that are installed.
problem: knapsack
generator: pisinger
grid:
  kind:
    - uncorrelated
    - weakly_correlated
    - strongly_correlated
    - inverse_correlated
    - almost_correlated
    - similar_weights
    - subset_sum
    - multiple_correlated
    - profit_ceiling
    - circle
    - spanner
  n: [50, 500, 5000]
  R: [1e3, 1e4, 1e5]
seeds: 2
limits: {seconds: 1, warmup: 4, memory: 4 GiB}
algorithms: [auto, core, smawk, ortools_bb, cpsat, highs]
baseline: core
quick:
  grid: {n: [10, 20], R: 1e3}
  seeds: 1
