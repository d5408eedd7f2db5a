"""The `capdp` command. `commands.py` has the options, and imports what a command does only when it is asked for."""

from capdp.harness.cli.commands import main

__all__ = ["main"]
