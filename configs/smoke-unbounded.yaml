name: smoke-unbounded
description: The same for every unbounded method that can take a capacity of 10¹⁸. `smoke` runs this too.
problem: unbounded
generator: undominated
grid: {M: {from: 32, to: 1024, factor: 2}, T: 1e18 - 11}
seeds: 2
repeats: 1
jobs: 4
figures: []
algorithms: [residue, steinitz, doubling, auto]
claims:
  - {source: Corollary 3.7, algorithm: residue, bound: M^2}
  - {source: "control, a missing logarithm", algorithm: steinitz, bound: M^2, expect: refuted}
