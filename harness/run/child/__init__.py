"""The side of the pipe that loads, calls and measures."""
