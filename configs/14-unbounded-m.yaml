name: unbounded-m
description: >-
  `residue` reaches M². The paper's own route, `steinitz`, carries a logarithm: its bare square relies on
  Williams's convolution, which has no practical implementation.
problem: unbounded
generator: undominated
grid: {M: {from: 32, to: 8192, factor: 2}, T: 1e18 - 11}
algorithms: [steinitz, residue, auto]
claims:
  - source: Corollary 3.7
    algorithm: residue
    bound: M^2
    rivals: M^2 * log(M)
    table: &row {setting: "Unbounded, weights up to M", lower_bound: Ω(M^(2−o(1)))}
  - {source: "Corollary 3.7, as printed", algorithm: steinitz, bound: M^2, expect: refuted, table: *row}
  - {source: "Corollary 3.7, with the log", algorithm: steinitz, bound: M^2 * log(M)}
figures:
  - name: against-m
    title: residue reaches M²; the paper's Steinitz route follows M²·log M
    x: M
    show: {steinitz: [M^2 * log(M), M^2], residue: M^2}
quick:
  grid: {M: {from: 32, to: 2048, factor: 2}}
