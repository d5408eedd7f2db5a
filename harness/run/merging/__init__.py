"""Join the results of shards, or of runs on several machines, into one folder."""
