"""All that only `auto` uses."""
