"""(max,+) convolution with a concave sequence in O(m + n) (Lemma 3.2).

Entry i of a ⊕ b is the maximum of row i of the matrix a[j] + b[i - j], which is Monge.
"""

import numpy as np

from capdp.algorithms.compiled import at, inlined, kernel
from capdp.algorithms.convolution.smawk import row_maxima, workspace
from capdp.algorithms.limits import largest_magnitude
from capdp.algorithms.results import Array, Counted


@inlined
def _entry(row: int, column: int, a: Array, b: Array) -> int:
    return a[at(column)] + b[at(row - column)]


@kernel
def convolve_residues(a: Array, out: Array, step: int, b: Array) -> int:
    """Set out[t] = max of a[t - q·step] + b[q] for concave b, by one SMAWK per residue of t.

    Needs len(a) <= len(out), and some valid q for every t. Returns the entries looked at.
    """
    most = (len(out) + step - 1) // step
    strand, best, argmax = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    work = workspace(most)
    ops = 0
    (full_rows, longer), (full_columns, wider) = divmod(len(out), step), divmod(len(a), step)
    for residue in range(min(step, len(out))):
        rows = full_rows + 1 if residue < longer else full_rows
        columns = full_columns + 1 if residue < wider else full_columns
        for column in range(columns):
            strand[column] = a[at(residue + column * step)]
        ops += row_maxima(_entry, strand, b, rows, columns, len(b), best, argmax, work)
        for row in range(rows):
            out[at(residue + row * step)] = best[row]
    return ops


def first_bend(b: Array) -> int | None:
    """Return the first i at which b[i + 1] - b[i] exceeds b[i] - b[i - 1], or None if b is concave."""
    slopes = np.diff(b if largest_magnitude(b) < 2**62 else b.astype(object))
    bends = np.flatnonzero(slopes[1:] > slopes[:-1])
    return int(bends[0]) + 1 if bends.size else None


def concave_convolve(a: Array, b: Array) -> Counted[Array]:
    """Return a ⊕ b for concave b."""
    if (i := first_bend(b)) is not None:
        raise ValueError(f"b is not concave: b[{i + 1}] - b[{i}] > b[{i}] - b[{i - 1}]; use method='auto'")
    result = np.empty(len(a) + len(b) - 1, dtype=np.int64)
    return Counted(result, convolve_residues(a, result, 1, b))
