"""A table or a benchmark tool's file, read as timings."""
