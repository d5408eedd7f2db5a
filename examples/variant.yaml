name: variant
problem: knapsack
generator: bounded_weights
grid: {n: [100, 200, 400], T: [500, 1000, 2000, 4000], M: 20}
seeds: 1
algorithms: [mine.py:solve, smawk]
claims:
  - {source: my claim, algorithm: mine.py:solve, bound: n * T}
