name: audit-unbounded
description: Corollary 3.7 by machine instructions. `audit` runs this too.
problem: unbounded
generator: undominated
grid: {M: {from: 64, to: 8192, factor: 2}, T: 1e18 - 11}
seeds: 1
repeats: 1
algorithms: [residue, steinitz]
claims:
  - {source: Corollary 3.7, algorithm: residue, bound: M^2, cost: instructions}
  - {source: "Corollary 3.7, by our count", algorithm: residue, bound: M^2}
  - {source: "Corollary 3.7, the paper's route", algorithm: steinitz, bound: M^2 * log(M), cost: instructions}
  - {source: control, algorithm: residue, bound: M^1.5, cost: instructions, expect: refuted}
figures:
  - name: against-m
    title: residue follows M² in machine instructions, as it does in our own count
    x: M
    show: {residue: M^2, steinitz: M^2 * log(M)}
    costs: [instructions, ops]
