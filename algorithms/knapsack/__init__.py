"""0/1 knapsack. Every method takes positive weights and values, with no weight above the capacity."""
