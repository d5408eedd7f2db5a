name: proximity-m
description: Algorithm 1 around the greedy solution. The capacity is half the total weight, so it grows with n.
problem: knapsack
generator: bounded_weights
grid:
  M: [48, 64, 96, 128, 192]
  n: [2000, 8000, 32000]
algorithms: [proximity, auto]
claims:
  - {source: Footnote 2, algorithm: proximity, bound: n + M^3}
figures:
  - name: cubic
    title: Proximity costs M³ while n and the capacity grow 16-fold
    x: M
    show: {proximity: n + M^3}
    by: n
quick:
  grid: {M: [32, 48, 64, 96], n: [1000, 4000, 16000]}
  seeds: 2
