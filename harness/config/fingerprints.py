"""A fingerprint of a live function that is the same in every process that defines it alike."""

import hashlib
import io
import re
from types import CodeType
from typing import Any

from capdp.harness.config.pickling import FunctionPickler

_CLASS_ID = re.compile(r"[0-9a-f]{32}")  # cloudpickle draws one at random for each class that it sends whole


class _StablePickler(FunctionPickler):
    """Leaves out all that changes from one process to the next. What it writes cannot be loaded."""

    def __init__(self, file: io.BytesIO, open_sets: frozenset[int]) -> None:
        super().__init__(file)
        self._open_sets = open_sets  # those that this object was reached through, since it may lead back to one

    def persistent_id(self, value: Any) -> Any:
        if type(value) is str:  # pickle abbreviates a string that it has seen, by its address
            return value.encode(errors="surrogatepass")
        if type(value) in (set, frozenset):  # their order follows the hash seed
            members = () if id(value) in self._open_sets else value
            return [sorted(fingerprint_of(member, self._open_sets | {id(value)}) for member in members)]
        return None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # without the file's name, which changes with a notebook's every start
            lines = value.co_firstlineno, value.co_linetable
            return tuple, ([value.co_code, value.co_consts, value.co_names, value.co_varnames, lines],)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):  # it carries a random id
            return tuple, ([type(value).__name__],), [value.py_func, getattr(value, "targetoptions", None)]
        reduced = super().reducer_override(value)
        if reduced is NotImplemented or not isinstance(value, type):
            return reduced
        rebuild, arguments, *state = reduced
        kept = tuple(
            argument for argument in arguments if not (isinstance(argument, str) and _CLASS_ID.fullmatch(argument))
        )
        return rebuild, kept, *state


def fingerprint_of(value: Any, open_sets: frozenset[int] = frozenset()) -> str:
    _StablePickler(content := io.BytesIO(), open_sets).dump(value)
    return hashlib.sha256(content.getvalue()).hexdigest()[:16]
