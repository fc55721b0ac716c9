"""Sparse algebra for writing rows."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.mip.program import Rows

NEGLIGIBLE = 1e-5  # beside the largest entry of a row


def grouped(groups: Ints, count: int, weights: Floats | Bools | float = 1.0) -> csr_array:
    """Return the matrix [group, item] that sums items, with weights, by their groups."""
    entries = np.ones(len(groups)) * weights, (groups, np.arange(len(groups)))
    matrix = csr_array(entries, shape=(count, len(groups)))
    matrix.eliminate_zeros()
    return matrix


def scaled(factors: Floats, matrix: csr_array) -> csr_array:
    """Multiply each row by its own factor."""
    return csr_array(diags_array(factors) @ matrix)


def only(matrix: coo_array, kept: Bools) -> csr_array:
    """Return a matrix with some of its entries."""
    return csr_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), matrix.shape)


def without_specks(rows: Rows) -> Iterator[Rows]:
    """Leave out the negligible entries, and widen their rows by all that they could add.

    With a peak a millionth of another in one equation, HiGHS proves optima that are false.
    """
    entries, count = rows.matrix.tocoo(), rows.matrix.shape[0]
    amount, largest = np.abs(entries.data), np.zeros(count)
    np.maximum.at(largest, entries.row, amount)
    kept = amount >= NEGLIGIBLE * largest[entries.row]
    matrix, slack = only(entries, kept), np.bincount(entries.row, amount * ~kept, count)
    if len(whole := np.flatnonzero(slack == 0)):
        yield Rows(matrix[whole], rows.lower, rows.upper)
    if len(widened := np.flatnonzero(slack)):
        # A range as narrow as the library's tolerance would mislead it too.
        most = float(max(slack.max(), NEGLIGIBLE * largest[widened].max()))
        yield Rows(matrix[widened], rows.lower - most, rows.upper + most)
