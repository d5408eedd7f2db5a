name: scheme
description: Rounding the values to multiples of ε/n of the optimum leaves a table of n²/ε entries.
problem: knapsack
generator: uncorrelated
grid: {n: {from: 16, to: 512}, R: 1e9}
seeds: 2
algorithms:
  - {name: scheme, function: solvers.py:scheme, exact: false, parameters: {eps: [1/2, 1/4, 1/8, 1/16, 1/32, 1/64]}}
  - auto
claims:
  - {source: Ibarra and Kim, algorithm: scheme, bound: n^2 / eps}
  - {source: control, algorithm: scheme, bound: n^2, expect: refuted}
figures:
  - {name: ablation, x: eps, where: {n: max}, show: {scheme: n^2 / eps}}
