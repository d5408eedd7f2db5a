name: proximity-m
description: >-
  Algorithm 1 around the greedy solution. The capacity is half the total weight, so it grows with the items per
  weight. M³ is well above n throughout; `proximity-n` covers the other side.
problem: knapsack
generator: bounded_weights
grid:
  M: [24, 32, 48, 64, 96, 128, 192, 256]
  per_weight: [32, 64, 128, 256]
  n: per_weight * M
seeds: 2
algorithms: [proximity, auto]
claims:
  - source: Footnote 2
    algorithm: proximity
    bound: n + M^3
    rivals: M^3
    expect: inconclusive
    note: >-
      The excess in M is positive, and its interval straddles the tolerance. The count's two terms have different
      constants, where the fit has one, so these sizes neither confirm nor refute this bound. See the rival M³.
      With M from 16 to 96 and n from 2,000 to 32,000, where n often dominates, the same fit says refuted.
figures:
  - name: cubic
    title: Proximity stays close to M³ while the items and the capacity grow eightfold
    x: M
    show: {proximity: n + M^3}
    by: per_weight
quick:
  grid: {M: [24, 32, 48, 64, 96, 128]}
  seeds: 1
