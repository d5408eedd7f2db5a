"""The built-in problems: instance types, generators, variants and checks."""
