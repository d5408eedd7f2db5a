name: unbounded-v
description: Algorithm 2 with weights and values swapped. Like `steinitz`, it carries a logarithm.
problem: unbounded
generator: undominated_values
grid:
  V: {from: 16, to: 2048, factor: 2}
  M: [1e6, 1e9, 1e12]
  T: [1e16, 1e18]
seeds: 2
algorithms: [by_value, auto]
claims:
  - source: "Corollary 3.8, as printed"
    algorithm: by_value
    bound: V^2
    expect: refuted
    table: {setting: "Unbounded, values up to V"}
  - {source: "Corollary 3.8, with the log", algorithm: by_value, bound: V^2 * log(V)}
figures:
  - name: against-v
    title: By value the cost follows V²·log V
    x: V
    where: {M: max, T: max}
    show: {by_value: [V^2 * log(V), V^2]}
quick:
  grid: {V: {from: 16, to: 1024, factor: 2}, M: [1e6, 1e12]}
  seeds: 1
