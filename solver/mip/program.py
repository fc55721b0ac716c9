"""A linear program in no particular library's terms."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Bools, Floats


@dataclass(frozen=True)
class Rows:
    """The constraints ``lower <= matrix @ x <= upper``; a side may be infinite."""

    matrix: csr_array
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True)
class Program:
    """Minimise ``objective @ x`` subject to the rows, with every column between 0 and 1."""

    objective: Floats
    binary: Bools
    rows: tuple[Rows, ...]


@dataclass(frozen=True)
class Answer:
    """What one call of a MIP library found."""

    values: Floats | None  # the best solution found
    bound: float  # no solution is cheaper: -inf proves nothing, +inf proves infeasibility
    optimal: bool = False


NO_ANSWER = Answer(None, -np.inf)
INFEASIBLE = Answer(None, np.inf)
