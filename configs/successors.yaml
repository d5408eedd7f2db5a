name: successors
description: >-
  He and Xu's band against the paper's O(nM²). The capacity is half the total weight, and both recover the items.
  This also runs `successors-profile` and `successors-copies`.
also: [successors-profile, successors-copies]
problem: knapsack
generator: bounded_weights
grid:
  n: {from: 2000, to: 32000, factor: 2}
  M: {from: 4, to: 64, factor: 2}
seeds: 2
algorithms: [shuffled, smawk]
baseline: smawk
claims:
  - source: He and Xu
    says: 0/1 knapsack takes Õ(n^1.5·M), with a chance of error of 10⁻¹².
    algorithm: shuffled
    bound: n^1.5 * M * sqrt(log(n))
  - {source: control, algorithm: shuffled, bound: n * M, expect: refuted}
figures:
  - name: crossover
    title: He and Xu's band grows like M, and Algorithm 1 like M²
    x: M
    where: {n: min}
    show: {shuffled: n^1.5 * M, smawk: n * M^2}
    crossover: [shuffled, smawk]
  - name: winners
    title: The band wins where weights are large for the number of items
    x: M
    y: n
    show: {shuffled: [], smawk: []}
