name: problem
generator: inversions.py:shuffled
grid: {n: {from: 32, to: 1024, factor: 2}}
seeds: 1
algorithms:
  - {name: pairs, function: inversions.py:every_pair}
  - {name: insertion, function: inversions.py:by_insertion}
reference: pairs
claims:
  - {algorithm: pairs, bound: n^2, rivals: n * log(n)}
