"""The types that the stages pass on, formulas and errors."""
