"""Columns of sizes: whether one varies, whether it does so on its own, and the lines that they make."""

import numpy as np

from capdp.algorithms.results import Array
from capdp.harness.core.series import number_rows

_TOGETHER = 0.01  # a parameter moves with others if they leave less than this share of its variance


def varies(column: Array) -> bool:
    return bool(column.size) and bool(np.ptp(column) > 1e-9 * np.abs(column).max())


def moves_with(column: Array, others: list[Array]) -> bool:
    """Is one positive column all but a product of powers of the others?"""
    logs, design = np.log(column), np.column_stack([np.ones(len(column)), *map(np.log, others)])
    return bool(np.var(logs - design @ np.linalg.lstsq(design, logs)[0]) < _TOGETHER * np.var(logs))


def padded(sizes: Array) -> Array:
    """Round up to powers of two."""
    return 2 ** np.ceil(np.log2(sizes) - 1e-12)


def lines_along(sizes: Array, others: list[Array]) -> list[Array]:
    """Group the points that agree on all the other axes. Return each group's indices, from small to large."""
    line = number_rows([np.zeros(len(sizes)), *(other.round(9) for other in others)])
    return np.split(np.lexsort((sizes, line)), np.bincount(line).cumsum()[:-1])
