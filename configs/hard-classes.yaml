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
style:
  width: 3.3 in
  font_size: 8
  font: STIXGeneral
  titles: false
  labels:
    kind: Class
    ortools_bb: OR-Tools
    cpsat: CP-SAT
    highs: HiGHS
    uncorrelated: Uncorrelated
    weakly_correlated: Weakly correlated
    strongly_correlated: Strongly correlated
    inverse_correlated: Inverse strongly
    almost_correlated: Almost strongly
    similar_weights: Similar weights
    subset_sum: Subset sum
    multiple_correlated: Multiple strongly
    profit_ceiling: Profit ceiling
    circle: Circle
    spanner: Spanner
figures:
  - {name: cactus, kind: cactus}
  - {name: scatter, kind: scatter, show: [core, auto]}
  - {name: profile, kind: profile}
  - {name: by-n, title: The time against the number of items, x: n, where: {R: min}, costs: seconds}
  - {name: winners, x: n, y: kind, where: {R: max}}
