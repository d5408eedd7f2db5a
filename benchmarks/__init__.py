"""Side-by-side speed ratios. Run with `make bench` on an idle machine."""
