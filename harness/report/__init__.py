"""Figures, tables and the HTML page."""

import os
import sys
from contextlib import suppress


def _import_matplotlib() -> None:
    """Matplotlib fails to import if MPLBACKEND names a missing module, as Jupyter's does in another
    environment. Our figures need no backend, so it is only applied afterwards, for the caller's sake."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


_import_matplotlib()
