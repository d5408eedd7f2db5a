name: audit
description: >-
  Theorem 3.1 by the machine instructions that Valgrind counts. That checks our own count of operations,
  and takes in all that it leaves out, such as input checks and the interpreter.
also: audit-unbounded
problem: knapsack_profile
generator: distinct_weights
grid:
  T: {from: 4096, to: 65536, factor: 2}
  D: [4, 8, 16, 32]
  n: [250, 1000, 4000]
  M: 2 * D
seeds: 1
repeats: 1
algorithms: [smawk, bellman]
claims:
  - {source: Theorem 3.1, algorithm: smawk, bound: T * D + n, cost: instructions}
  - {source: "Theorem 3.1, by our count", algorithm: smawk, bound: T * D + n}
  - {source: control, algorithm: bellman, bound: T * D, cost: instructions, expect: refuted}
figures:
  - name: collapse
    title: Algorithm 1 follows T·D in machine instructions, as it does in our own count
    x: T * D
    show: {smawk: T * D + n}
    costs: [instructions, ops]
    by: [D, n]
