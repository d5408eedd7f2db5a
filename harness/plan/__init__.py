"""From an experiment and its rows so far to the next trials. Nothing here reads a clock, a file or a process."""
