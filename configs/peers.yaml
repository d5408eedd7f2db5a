name: peers
description: Our 0/1 solvers and the general ones on the standard workloads. A peer that is not installed is skipped.
problem: knapsack
generator: workload
grid:
  name:
    - few-weights
    - off-residue
    - exponential-groups
    - uncorrelated
    - weakly-correlated
    - strongly-correlated
    - inverse-correlated
    - subset-sum
    - spanner
seeds: 2
limits: {seconds: 10, warmup: 10, memory: 8 GiB}
algorithms: [auto, core, smawk, ortools_bb, cpsat, highs]
baseline: highs
