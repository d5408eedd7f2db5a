"""Tell which rows of a table of timings are trials that finished."""

import re
from typing import Any
from unicodedata import normalize

import numpy as np

from algorithms.results import Array
from harness.files.numerals import read_number
from harness.files.timings import cell_texts, identifier
from harness.files.units import is_unfinished

_STATUS = re.compile(r"((run|exit|solver)_?)?(status|state|outcome)|(exit|return)_?(code|status)|rc")
_PERHAPS_STATUS = "result", "verdict"  # these may also hold answers
_FAILURE_FLAG = re.compile(
    r"(is_|has_)?(timed?_?out|tle|oom|out_of_memory|fail(ed|ure)?|error(_occurred)?|crash(ed)?|killed|censored|aborted)"
)
_SUCCESS_FLAG = re.compile(r"(is_)?(ok|success|succeeded|solved|finished|completed|passed)")
_SUCCESS = re.compile(
    r"ok(ay)?|success(ful)?|succeeded|done|finished|completed?|pass(ed)?|opt(imal)?|solved|ac(cepted)?|"
    r"(un)?sat(isfiable)?|converged|true|yes|0"
)
_TIME_OUT = re.compile(r"to|tle|timed?out|timelimit.*")
_YES, _NO = {"true", "yes", "y", "t", "1", "x"}, {"false", "no", "n", "f", "0", ""}


def is_outcome(heading: str) -> bool:
    name = identifier(heading).casefold()
    return name in _PERHAPS_STATUS or any(one.fullmatch(name) for one in (_STATUS, _FAILURE_FLAG, _SUCCESS_FLAG))


def outcomes(frame: Any) -> tuple[Array, Array]:
    """Return each row's outcome, as "ok", "timeout", "memory", "skipped" or "failed", and the table's word for it.

    Only a word that is known to mean success counts as one.
    """
    found, said = np.full(len(frame), "ok", dtype=object), np.full(len(frame), "", dtype=object)
    for heading in filter(is_outcome, frame):
        name = identifier(heading).casefold()
        failure, success = _FAILURE_FLAG.fullmatch(name), _SUCCESS_FLAG.fullmatch(name)
        cells = cell_texts(frame[heading])
        words = [re.sub(r"[\W_]", "", normalize("NFKC", cell).casefold()) for cell in cells]
        if failure or success:
            if (
                not set(words) <= _YES | _NO
                and frame[heading].map(lambda cell: read_number(str(cell)) is not None).any()
            ):
                continue  # a limit, or an error of approximation
            bad = "timeout" if _TIME_OUT.fullmatch(re.sub(r"^(is|has)_|_", "", name)) else "failed"
            own = ["ok" if word in (_NO | {"none", "nan"} if failure else _YES) else bad for word in words]
        elif name in _PERHAPS_STATUS:
            own = ["failed" if word and is_unfinished(cell) else "ok" for cell, word in zip(cells, words, strict=True)]
        else:
            own = [
                "ok"
                if _SUCCESS.fullmatch(word) or not cell
                else "timeout"
                if _TIME_OUT.fullmatch(word)
                else word
                if word in ("memory", "skipped")
                else "failed"
                for cell, word in zip(cells, words, strict=True)
            ]
        news = (found == "ok") & (np.array(own, dtype=object) != "ok")
        found[news] = np.array(own, dtype=object)[news]
        said[news] = np.array([f"{heading} is {cell!r}" for cell in cells], dtype=object)[news]
    return found, said
