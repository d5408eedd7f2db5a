name: sample
problem: knapsack
generator: files
grid: {folder: set, pattern: "{class}/n{items}.kp"}
metrics: [tried]
limits: {seconds: 2}
algorithms: [bellman, {name: first, function: first.py:take, anytime: true, parameters: {most: [1, 2]}}]
style: {width: 3.3 in, labels: {first: First fit}}
figures: [{name: progress, kind: anytime}]
