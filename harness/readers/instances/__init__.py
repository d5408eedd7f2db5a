"""A table, JSON or a public format, read as a knapsack. Nothing here imports pandas."""
