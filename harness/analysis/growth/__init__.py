"""Judge a series against a bound, and name its growth."""
