"""Measure trials in separate processes. Nothing that the measuring process imports may import pandas."""
