"""A linear program in no particular library's terms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from pipeplan.solver.arrays import Bools, Floats, Ints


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
    priority: Ints  # [column]: the highest are best branched on first
    stalls: bool = True  # whether the simplex method does on its first LP, if that is large

    @property
    def scale(self) -> float:
        """A factor that suits the objective to absolute tolerances, and keeps round costs round."""
        largest = float(np.abs(self.objective).max(initial=0))
        return 10.0 ** (5 - math.floor(math.log10(largest))) if largest else 1.0

    @property
    def resolution(self) -> float:
        """The least difference between two costs that every library can tell."""
        return 1e-5 / self.scale


@dataclass(frozen=True)
class Answer:
    """What one call of a MIP library found."""

    values: Floats | None  # the best solution found
    bound: float  # no solution is cheaper: -inf proves nothing, +inf proves infeasibility
    optimal: bool = False


class Library(Protocol):
    """One program in a library, which may gain rows between solves."""

    def add(self, rows: Rows) -> None:
        """Add constraints for every later solve."""

    def relax(self) -> Answer:
        """Solve the LP relaxation, from the basis of the last one."""

    def solve(self, cutoff: float, on_bound: Callable[[float], None]) -> Answer:
        """Find the best integer solution under a cutoff, telling each bound as it is proven."""


NO_ANSWER = Answer(None, -np.inf)
INFEASIBLE = Answer(None, np.inf)
