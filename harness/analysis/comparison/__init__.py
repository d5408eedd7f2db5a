"""Compare variants, and compare runs."""
