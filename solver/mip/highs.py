"""The HiGHS adapter: programs that are solved again, from their basis, after each change."""

import math
from collections.abc import Callable

import highspy
import numpy as np

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import INFEASIBLE, NO_ANSWER, Answer, Program, Rows
from pipeplan.solver.status import LibraryError

INTERIOR_FROM = 5000  # columns; the simplex method stalls on a first LP that is larger

_Status = highspy.HighsModelStatus
_CUT_SHORT = {_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit}


class Highs:
    """One program in HiGHS, which may gain rows between solves."""

    def __init__(self, program: Program, clock: Clock, seed: int, tolerance: float = 1e-6) -> None:
        self._program, self._clock, self._scale = program, clock, program.scale
        self._columns = np.arange(width := len(program.objective), dtype=np.int32)
        self._on_bound: Callable[[float], None] = lambda _: None
        self.on_solution: Callable[[Floats], object] | None = None  # each better integer one
        self._error: Exception | None = None
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        self._set(random_seed=seed % 2**30, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0)
        self._set(mip_feasibility_tolerance=tolerance)
        highs.addVars(width, np.zeros(width), np.ones(width))
        highs.changeColsCost(width, self._columns, program.objective * self._scale)
        for rows in program.rows:
            self.add(rows)
        highs.cbSimplexInterrupt.subscribe(self._watch)
        highs.cbIpmInterrupt.subscribe(self._watch)
        highs.cbMipInterrupt.subscribe(self._watch)
        highs.cbMipInterrupt.subscribe(self._tell_bound)
        highs.cbMipImprovingSolution.subscribe(self._tell_solution)

    def add(self, rows: Rows) -> None:
        """Add constraints for every later solve."""
        matrix, count = rows.matrix, rows.matrix.shape[0]
        sides = np.full(count, rows.lower, dtype=float), np.full(count, rows.upper, dtype=float)
        self._highs.addRows(count, *sides, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def relax(self) -> Answer:
        """Solve the LP relaxation, from the basis of the last one."""
        stalls = self._program.stalls and len(self._columns) >= INTERIOR_FROM
        interior = stalls and not self._highs.getBasis().valid
        # For an LP, unlike an integer program, HiGHS counts the time of all its runs.
        status = self._run("ipx" if interior else "simplex", self._highs.getRunTime())
        self._clock.spend(1)
        if status != _Status.kOptimal:
            return NO_ANSWER if status in _CUT_SHORT else INFEASIBLE
        return Answer(self._values(), self._highs.getObjectiveValue() / self._scale, optimal=True)

    def reduced_costs(self) -> Floats:
        """Return what raising each column would cost the relaxation that was last solved."""
        return np.asarray(np.divide(self._highs.getSolution().col_dual, self._scale))

    def settle_for(self, gap: float) -> None:
        """Let `solve` end within a relative gap. What it calls optimal is then no proof."""
        self._set(mip_rel_gap=gap)

    def solve(self, cutoff: float, on_bound: Callable[[float], None]) -> Answer:
        """Find the best integer solution under a cutoff, telling each bound as it is proven."""
        highs, self._on_bound = self._highs, on_bound
        binary = self._program.binary.astype(np.uint8)
        highs.changeColsIntegrality(len(binary), self._columns, binary)
        highs.clearSolver()  # or the last solution would be taken as a start
        nodes = int(min(self._clock.work_left, 2**31 - 1))
        self._set(objective_bound=cutoff * self._scale, mip_max_nodes=nodes)
        status, info = self._run("choose", 0.0), highs.getInfo()
        self._clock.spend(1 + max(info.mip_node_count, 0))
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        found &= info.objective_function_value < cutoff * self._scale
        if status in _CUT_SHORT:
            return Answer(self._values() if found else None, -math.inf)
        if status != _Status.kOptimal or not found:
            return INFEASIBLE
        bound = info.mip_dual_bound if binary.any() else info.objective_function_value
        return Answer(self._values(), bound / self._scale, optimal=True)

    def _run(self, solver: str, counted_s: float) -> highspy.HighsModelStatus:
        highs = self._highs
        self._set(solver=solver, time_limit=counted_s + max(self._clock.seconds_left, 0.0))
        self._clock.wait_for(highs.run, daemon=False)  # it asks nobody while it sets up
        if self._error:
            raise self._error
        status = highs.getModelStatus()
        empty = {_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound}
        if status not in {_Status.kOptimal, *empty, *_CUT_SHORT}:
            raise LibraryError(f"The HiGHS solver failed: {highs.modelStatusToString(status)}.")
        return status

    def _watch(self, event: highspy.HighsCallbackEvent) -> None:
        event.interrupt(self._clock.expired or self._error is not None)

    def _tell_bound(self, event: highspy.HighsCallbackEvent) -> None:
        if math.isfinite(bound := event.data_out.mip_dual_bound) and not self._clock.expired:
            self._on_bound(bound / self._scale)

    def _tell_solution(self, event: highspy.HighsCallbackEvent) -> None:
        if self.on_solution and not self._clock.expired:
            try:
                self.on_solution(np.array(event.data_out.mip_solution))
            except Exception as error:  # noqa: BLE001  # raised again once HiGHS has returned
                self._error = error

    def _values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def _set(self, **options: float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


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
            raise LibraryError(
                f"HiGHS failed to price the limits: {lp.modelStatusToString(status)}."
            )
        solution = lp.getSolution()
        point = np.array(solution.col_value)
        return point[:-1].clip(low, high), float(point[-1]), np.array(solution.row_dual)
