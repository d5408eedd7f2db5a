"""The side of the pipe that schedules and supervises trials, and what both sides share."""
