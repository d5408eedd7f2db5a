"""The hardness constructions, each with its decoder. Solving one proves no lower bound."""
