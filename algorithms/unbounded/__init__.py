"""Unbounded knapsack. Every method takes distinct rising weights up to the capacity, and positive values."""
