"""Whether a column of sizes varies, and whether it does so on its own."""

import numpy as np

from capdp.algorithms.results import Array

_TOGETHER = 0.01  # a parameter moves with others if they leave less than this share of its variance


def varies(column: Array) -> bool:
    return bool(column.size) and bool(np.ptp(column) > 1e-9 * np.abs(column).max())


def moves_with(column: Array, others: list[Array]) -> bool:
    """Is one positive column all but a product of powers of the others?"""
    logs, design = np.log(column), np.column_stack([np.ones(len(column)), *map(np.log, others)])
    return bool(np.var(logs - design @ np.linalg.lstsq(design, logs)[0]) < _TOGETHER * np.var(logs))
