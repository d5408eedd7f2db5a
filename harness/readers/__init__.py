"""Anyone's file, as a series of costs or as a knapsack."""
