"""A HiGHS linear program with fixed rows, for column generation."""

import highspy
import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.status import LibraryError

_OPTIMAL = highspy.HighsModelStatus.kOptimal


class Columns:
    """Minimises over columns that are not negative. It must stay feasible."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._lp = lp = highspy.Highs()  # type: ignore[no-untyped-call]
        lp.silent()
        lp.setOptionValue("presolve", "off")
        # No count of threads: HiGHS refuses one that differs from an earlier run's in this thread.
        lp.setOptionValue("simplex_scale_strategy", 0)
        lp.setOptionValue("simplex_strategy", 0)  # primal after new columns, dual after bounds
        lp.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), [], [])

    def add(self, costs: Floats, starts: Ints, rows: Ints, values: Floats) -> None:
        """Add columns, given in compressed form."""
        box = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._lp.addCols(len(costs), costs, *box, len(rows), starts, rows, values)

    def allow(self, columns: Ints, allowed: Bools) -> None:
        """Free some columns, or hold them at zero."""
        box = np.zeros(len(columns)), np.where(allowed, np.inf, 0)
        self._lp.changeColsBounds(len(columns), columns, *box)

    def remove(self, columns: Ints) -> None:
        """Delete columns. The later ones move up."""
        self._lp.deleteCols(len(columns), columns)

    def solve(self) -> tuple[Floats, Floats]:
        """Return the columns' values and the rows' duals, from the basis of the last solve."""
        lp = self._lp
        lp.run()
        if lp.getModelStatus() != _OPTIMAL:
            lp.clearSolver()  # the old basis may be nearly singular
            lp.setOptionValue("simplex_scale_strategy", 2)
            lp.run()
        if (status := lp.getModelStatus()) != _OPTIMAL:
            raise LibraryError(
                f"HiGHS failed to route the flows: {lp.modelStatusToString(status)}."
            )
        solution = lp.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)
