"""Where compiled kernels are kept."""

import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_root() -> Path:
    """Return the first writable of NUMBA_CACHE_DIR, the install folder and the user's cache."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in filter(
        None,
        [os.environ.get("NUMBA_CACHE_DIR"), Path(__file__).parent / "__pycache__", Path(user_cache, "capdp")],
    ):
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return Path(folder).resolve()
    return Path(tempfile.mkdtemp(prefix="capdp-"))
