# Needs `cc -O2 -o branch branch.c`, and files laid out as in kplib in a folder `kplib` beside this one.
name: study
description: An approximation scheme, two heuristics and a branch and bound in C, against capdp's own solver.
problem: knapsack
generator: files
grid: {folder: kplib, pattern: "{class}/n{items}/R{R}/*.kp"}
limits: {seconds: 1, warmup: 2, memory: 4 GiB}
metrics: [nodes]
algorithms:
  - auto
  - {name: scheme, function: solvers.py:scheme, exact: false, parameters: {eps: [0.5, 0.1, 0.02]}}
  - {name: greedy, function: solvers.py:greedy, exact: false}
  - {name: local, function: solvers.py:local_search, anytime: true}
  - {name: branch, command: "./branch {instance}"}
baseline: branch
summary: {by: class}
