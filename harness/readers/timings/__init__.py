"""Anyone's file of timings, read into the normal form. `reading.read_timings` is the way in."""
