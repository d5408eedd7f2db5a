name: proximity-n
description: With tiny weights, what remains is reading the items and selecting the greedy solution.
problem: knapsack
generator: bounded_weights
grid: {n: {from: 4096, to: 1048576, factor: 2}, M: 6}
seeds: 5
algorithms: [proximity, auto]
claims:
  - {source: "Footnote 2, reading", algorithm: proximity, bound: n + M^3}
figures:
  - name: linear
    title: Beyond M³, proximity is linear in n
    x: n
    show: {proximity: n + M^3}
quick:
  grid: {n: {from: 2048, to: 131072, factor: 2}}
