name: generator
problem: knapsack
generator: mine.py:powers_of_two
grid: {n: [100, 200, 400], T: n}
algorithms: [smawk, auto]
