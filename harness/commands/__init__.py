"""What each command does. `harness.cli` imports one only when it is asked for."""
