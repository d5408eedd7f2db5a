name: successors-profile
description: >-
  Chan and He's unbounded profile. The paper's methods answer one capacity, so the rival is Bellman's O(DT), which
  fills their first window.
problem: unbounded_profile
generator: undominated
grid:
  M: {from: 32, to: 512, factor: 2}
  T: {from: 16384, to: 16777216, factor: 4}
seeds: 1
algorithms: [densest_few, bellman]
baseline: bellman
claims:
  - source: Chan and He
    says: Unbounded knapsack for every capacity takes O(M² log M + T).
    algorithm: densest_few
    bound: M^2 * log(M) + T
  - {source: control, algorithm: bellman, bound: M^2 * log(M) + T, expect: refuted}
figures:
  - name: crossover
    title: Past M², densest_few needs one item for each capacity, where Bellman needs D
    x: T
    where: {M: 256}
    show: {densest_few: M^2 * log(M) + T, bellman: D * T}
    crossover: [densest_few, bellman]
