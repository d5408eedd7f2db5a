"""Other people's algorithms for 0/1 knapsack, before the paper and after it."""
