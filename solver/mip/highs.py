"""The HiGHS adapter: small LPs that are solved again, from their basis, after each change."""

import highspy
import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.status import SolverError


class Envelope:
    """The highest of some planes `value - slope @ x`, and its lowest point in a box."""

    def __init__(self, dimensions: int) -> None:
        self._columns = np.arange(dimensions + 1, dtype=np.int32)  # x, then the height
        self._lp = highspy.Highs()  # type: ignore[no-untyped-call]
        self._lp.silent()
        self._lp.setOptionValue("presolve", "off")
        free = np.full(dimensions + 1, np.inf)
        self._lp.addVars(dimensions + 1, -free, free)
        self._lp.changeColCost(dimensions, 1)

    def add(self, value: float, slope: Floats) -> None:
        """Add a plane."""
        self._lp.addRow(value, np.inf, len(self._columns), self._columns, np.append(slope, 1))

    def lowest(self, low: Floats, high: Floats) -> tuple[Floats, float, Floats]:
        """Return the lowest point, its height, and each plane's share in holding it up."""
        lp = self._lp
        lp.changeColsBounds(len(low), self._columns[:-1], low, high)
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            lp.clearSolver()  # the old basis may be nearly singular
            lp.run()
        if (status := lp.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolverError(
                f"HiGHS failed to price the limits: {lp.modelStatusToString(status)}."
            )
        solution = lp.getSolution()
        point = np.array(solution.col_value)
        return point[:-1].clip(low, high), float(point[-1]), np.array(solution.row_dual)
