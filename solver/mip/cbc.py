"""The PuLP/CBC adapter.

PuLP holds the model, writes it and reads the solution. We start CBC ourselves, because it
ignores its own time limit during the root LP and PuLP gives no way to interrupt it.
"""

import contextlib
import math
import re
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np
import pulp

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock, OverdueError
from pipeplan.solver.mip import process
from pipeplan.solver.mip.program import INFEASIBLE, NO_ANSWER, Answer, Program, Rows
from pipeplan.solver.status import LibraryError

INFINITY = 1e40  # CBC prints 1e50 for none
PRINTED_PRECISION = 1e-7  # the log rounds to eight digits

_NUMBER = r"(-?[\d.]+(?:e[+-]?\d+)?)"
_SEARCH_STATE = re.compile(rf"Cbc0010I .* {_NUMBER} best solution, best possible {_NUMBER}")
_FINAL_BOUND = re.compile(rf"Lower bound:\s+{_NUMBER}")
_NODES = re.compile(r"Enumerated nodes:\s+(\d+)")


@dataclass
class _Report:
    """What one run of CBC printed and wrote."""

    log: list[str] = field(default_factory=list)
    headline: str = ""  # the first line of the solution file; empty if there is none
    cut_short: bool = False

    @property
    def objective(self) -> float:
        return float(self.headline.split()[-1])

    def find(self, pattern: re.Pattern[str]) -> float | None:
        match = pattern.search("".join(self.log))
        return float(match[1]) if match else None


class Cbc:
    """One program in CBC, which may gain rows between solves."""

    def __init__(self, program: Program, clock: Clock, seed: int) -> None:
        self._program = program
        self._clock = clock
        self._seed = seed % (2**31 - 1) + 1  # to CBC, 0 means the time of day
        self._scale = program.scale
        self._solver = pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path)
        self._problem = pulp.LpProblem("pipeplan", pulp.LpMinimize)
        self._columns: list[pulp.LpVariable] = []
        self._unwritten: list[Rows] = []
        self._contradictory = False
        self._temporary = tempfile.TemporaryDirectory(
            prefix="pipeplan-", ignore_cleanup_errors=True
        )
        self._folder = Path(self._temporary.name)
        for rows in program.rows:
            self.add(rows)

    def __enter__(self) -> Self:
        """Return the adapter, whose files last until the block ends."""
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        """Remove the files."""
        self._temporary.cleanup()

    def add(self, rows: Rows) -> None:
        """Add constraints for every later solve."""
        has_empty_row = bool((np.diff(rows.matrix.indptr) == 0).any())
        if has_empty_row and not rows.lower <= 0 <= rows.upper:
            self._contradictory = True
        self._unwritten.append(rows)

    def relax(self) -> Answer:
        """Solve the LP relaxation, from the basis of the last one."""
        if answer := self._answer_without_solving():
            return answer
        warm = ["-basisIn", "basis"] if (self._folder / "basis").exists() else []
        report = self._run([*warm, "-dualSimplex", "-basisOut", "basis"], lambda _: None)
        self._clock.spend(1)
        if report.cut_short:
            return NO_ANSWER
        if report.headline.startswith("Infeasible"):
            return INFEASIBLE
        if not report.headline.startswith("Optimal"):
            raise _failure(report)
        return Answer(self._read_values(), report.objective / self._scale, optimal=True)

    def solve(self, cutoff: float, on_bound: Callable[[float], None]) -> Answer:
        """Find the best integer solution under a cutoff, telling each bound as it is proven."""
        if answer := self._answer_without_solving():
            return answer

        def watch(line: str) -> None:
            if match := _SEARCH_STATE.match(line):
                # CBC's bound holds only for the solutions that beat its own best one.
                bound = min(float(match[1]), float(match[2]))
                if abs(bound) < INFINITY:
                    on_bound(self._rounded_down(bound))

        options = ["-randomCbcSeed", str(self._seed)]
        # CBC's own cuts slow every node by more than they close of the gap.
        options += ["-integerTolerance", "1e-9", "-cuts", "off"]
        if math.isfinite(self._clock.work_left):
            options += ["-maxNodes", str(int(self._clock.work_left))]
        if math.isfinite(cutoff):
            options += ["-cutoff", repr(cutoff * self._scale)]
        # Its preprocessing calls some programs infeasible that are not. Without it, CBC crashes
        # on finding the bounds in conflict, and the two must then agree.
        report = self._run([*options, "-preprocess", "off", "-solve"], watch)
        if "infeasible - tightenPrimalBounds" in "".join(report.log):
            report = self._run([*options, "-solve"], watch)
        self._clock.spend(1 + int(report.find(_NODES) or 0))
        return self._integer_answer(report)

    def _integer_answer(self, report: _Report) -> Answer:
        headline = report.headline
        solved = headline.startswith(("Optimal", "Stopped")) and "no integer" not in headline
        values = self._read_values() if solved else None
        bound = report.find(_FINAL_BOUND)
        if bound is not None and abs(bound) < INFINITY:
            return Answer(
                values, self._rounded_down(min(bound, report.objective) if solved else bound)
            )
        # Out of time, CBC may call a program infeasible or solved that it has not finished.
        if report.cut_short or headline.startswith("Stopped"):
            return Answer(values, -np.inf)
        if headline.startswith("Optimal"):
            return Answer(values, report.objective / self._scale, optimal=True)
        if headline.startswith(("Infeasible", "Integer infeasible")):
            return INFEASIBLE
        raise _failure(report)

    def _rounded_down(self, printed_bound: float) -> float:
        return (printed_bound - abs(printed_bound) * PRINTED_PRECISION - 1e-3) / self._scale

    def _answer_without_solving(self) -> Answer | None:
        """Write the model for CBC, or give the answer where CBC is not to be asked."""
        if self._contradictory:
            return INFEASIBLE
        if not len(self._program.objective):
            return Answer(np.zeros(0), 0.0, optimal=True)
        with contextlib.suppress(OverdueError):
            self._clock.wait_for(self._write_model)  # PuLP needs many seconds for a large one
        return NO_ANSWER if self._clock.expired else None

    def _write_model(self) -> None:
        if not self._columns:
            self._add_columns()
        while self._unwritten and not self._clock.expired:
            self._add_constraints(self._unwritten.pop(0))
        if not self._clock.expired:
            self._problem.writeMPS(str(self._folder / "model.mps"))

    def _add_columns(self) -> None:
        self._columns = [
            self._problem.add_variable(
                f"C{index:07d}", 0, 1, pulp.LpInteger if binary else pulp.LpContinuous
            )
            for index, binary in enumerate(self._program.binary)
        ]
        costs = (self._program.objective * self._scale).tolist()
        self._problem.setObjective(pulp.LpAffineExpression(zip(self._columns, costs, strict=True)))

    def _add_constraints(self, rows: Rows) -> None:
        sides = [(pulp.LpConstraintGE, rows.lower), (pulp.LpConstraintLE, rows.upper)]
        if rows.lower == rows.upper:
            sides = [(pulp.LpConstraintEQ, rows.lower)]
        starts = rows.matrix.indptr.tolist()
        columns = [self._columns[index] for index in rows.matrix.indices.tolist()]
        terms = list(zip(columns, rows.matrix.data.tolist(), strict=True))
        for begin, end in pairwise(starts):
            for sense, side in sides:
                if end > begin and math.isfinite(side):
                    expression = pulp.LpAffineExpression(terms[begin:end])
                    name = f"R{self._problem.numConstraints():07d}"
                    self._problem.addConstraint(pulp.LpConstraint(expression, sense, name, side))

    def _read_values(self) -> Floats:
        _, values, *_ = self._solver.readsol_MPS(
            str(self._folder / "solution"), self._problem, self._columns, self._names(), {}
        )
        return np.array([values[column.name] for column in self._columns], dtype=float)

    def _names(self) -> dict[str, str]:
        return {column.name: column.name for column in self._columns}

    def _run(self, options: list[str], on_line: Callable[[str], None]) -> _Report:
        report = _Report()
        solution = self._folder / "solution"
        solution.unlink(missing_ok=True)
        seconds = min(max(self._clock.seconds_left, 0.01), 1e8)
        deadline = time.monotonic() + seconds

        def record(line: str) -> None:
            report.log.append(line)
            on_line(line)

        # File names are relative because CBC splits its arguments at spaces.
        command = [self._solver.path, "model.mps", "-timeMode", "elapsed", "-seconds", str(seconds)]
        command += [*options, "-solution", solution.name]
        try:
            status = process.run(command, self._folder, record, lambda: self._clock.expired)
        except OSError as error:
            message = f"The CBC solver could not be started: {error}. Reinstall the pulp package."
            raise LibraryError(message) from error
        report.cut_short = self._clock.expired or time.monotonic() >= deadline
        if status == 0 and solution.exists():
            with solution.open() as lines:
                report.headline = lines.readline().strip()
        return report


def _failure(report: _Report) -> LibraryError:
    return LibraryError("The CBC solver failed. Its last words:\n" + "".join(report.log[-8:]))
