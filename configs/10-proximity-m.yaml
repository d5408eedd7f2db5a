name: proximity-m
description: >-
  Algorithm 1 around the greedy solution. The capacity is half the total weight, so it grows with n. M³ is well
  above n throughout, because a fit gives the two terms one constant; `proximity-n` covers the other side.
problem: knapsack
generator: bounded_weights
grid:
  M: [64, 96, 128, 192, 256]
  n: [8000, 16000, 32000, 64000]
seeds: 2
algorithms: [proximity, auto]
claims:
  - {source: Footnote 2, algorithm: proximity, bound: n + M^3}
figures:
  - name: cubic
    title: Proximity costs M³ while n and the capacity grow several-fold
    x: M
    show: {proximity: n + M^3}
    by: n
quick:
  grid: {M: [48, 64, 96, 128, 192], n: [8000, 16000, 32000]}
  seeds: 1
