name: command
problem: knapsack
generator: uncorrelated
grid: {n: [20, 40, 80], R: 50}
seeds: 1
algorithms:
  - auto
  - {name: awk, command: "awk -f knapsack.awk {instance}"}
