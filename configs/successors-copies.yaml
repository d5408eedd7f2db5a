name: successors-copies
description: >-
  Polak, Rohwedder and Węgrzycki's proximity with copies, against Algorithm 1. The capacity is half the total weight,
  so it grows with the copies.
problem: bounded
generator: with_copies
grid:
  M: [8, 12, 16, 24, 32, 48, 64, 96, 128]
  copies: [1, 4, 16, 64, 256, 1024, 1e4, 1e6, 1e9, 1e12, 1e15]
  n: 8 * M
seeds: 24
repeats: 1
algorithms: [proximity, {function: smawk, up_to: {copies: 64, M: 64}}, auto]
baseline: smawk
claims:
  - source: Polak et al.
    says: With any number of copies of each item, knapsack takes O(M³) after sorting.
    algorithm: proximity
    bound: M^3
  - {source: control, algorithm: smawk, bound: M^3, expect: refuted}
figures:
  - name: crossover
    title: Algorithm 1 pays for the capacity that copies bring; proximity does not
    x: copies
    where: {M: 64}
    show: {proximity: M^3, smawk: T * D}
    crossover: [proximity, smawk]
