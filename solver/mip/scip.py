"""The PySCIPOpt adapter: branch-and-cut, with rows that an oracle gives as they are broken."""

import contextlib
import ctypes
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np
import pyscipopt
from pyscipopt.scip import PY_SCIP_PARAMSETTING as SCIP_PARAMSETTING
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Model, Solution, Term, Variable

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.status import LibraryError

POLL_S = 0.05
NO_LIMIT = 1e20
FIRST, LAST = 10**7, -(10**7)  # among SCIP's own handlers
PARAMETERS = {
    # These would reason from the rows that are there, as if they were all.
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "misc/catchctrlc": False,
    # The search finds the plans, so the tree works on the bound alone.
    "nodeselection/bfs/stdpriority": 10**6,
    "nodeselection/bfs/maxplungedepth": 0,
    # These cost more than they gain on LPs as degenerate as ours.
    "propagating/probing/maxprerounds": 0,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/sbiterquot": 0.1,
    "branching/relpscost/sbiterofs": 2000,
}

Item = TypeVar("Item")
Outcome = dict[str, int]


class Oracle(Protocol):
    """Knows the rows that a program leaves out, and the best solution so far."""

    @property
    def cutoff(self) -> float:
        """Only solutions that are cheaper than this matter."""

    def separate(self, values: Floats) -> Sequence[Rows]:
        """Return some rows that a fractional solution breaks."""

    def judge(self, values: Floats) -> Sequence[Rows]:
        """Take an integer solution, or return rows that it breaks."""


class Scip:
    """One program in SCIP, whose search can be paused."""

    def __init__(
        self,
        program: Program,
        oracle: Oracle,
        clock: Clock,
        seed: int,
        *,
        heuristics: bool,
    ) -> None:
        self._clock = clock
        self._model = model = Model()
        model.hideOutput()
        if not heuristics:
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)  # its general cuts slow more than they close
        model.setParams(PARAMETERS)
        model.setParam("randomization/randomseedshift", seed % 2**30)
        costs = (program.objective * program.scale).tolist()
        columns = [
            model.addVar(vtype="B" if binary else "C", ub=1, obj=cost)
            for binary, cost in _checking(clock, zip(program.binary, costs, strict=True))
        ]
        for column in np.flatnonzero(program.priority).tolist():
            model.chgVarBranchPriority(columns[column], int(program.priority[column]))
        terms = [Term(column) for column in columns]
        for rows in program.rows:
            for entries in _checking(clock, _entries(rows, terms)):
                model.addCons(ExprCons(Expr(dict(entries)), *_sides(rows)))
        self._handler = _Handler(oracle, columns, program.scale, clock)
        # Last in line, it judges only solutions that are integer and keep the other rows.
        model.includeConshdlr(self._handler, "oracle", "", FIRST, LAST, LAST, 1, needscons=False)

    def advance(self, nodes: int, on_bound: Callable[[float], None]) -> bool:
        """Search some more nodes, telling each bound. Return whether nothing cheaper is left."""
        model, handler, clock = self._model, self._handler, self._clock
        before = model.getNTotalNodes() if handler.started else 0
        model.setParam("limits/totalnodes", before + int(min(nodes, clock.work_left)))
        seconds = model.getSolvingTime() + max(clock.seconds_left, 0)
        model.setParam("limits/time", min(seconds, NO_LIMIT))
        handler.on_bound, handler.started = on_bound, True
        handler.lower_cutoff()
        # Work runs out within a callback, which stops at a point that repeats.
        with _interrupting(model, lambda: clock.expired and clock.work_left > 0):
            try:
                model.optimizeNogil()
            except Exception as error:  # PySCIPOpt has no class of its own
                raise handler.error or LibraryError(f"The SCIP solver failed: {error}") from error
        if handler.error:
            raise handler.error
        clock.spend(max(model.getNTotalNodes() - before, 1))
        status = model.getStatus()
        if status in {"optimal", "infeasible"}:
            return True
        if status not in {"totalnodelimit", "timelimit", "userinterrupt"}:
            raise LibraryError(f"The SCIP solver failed, with the status {status}.")
        handler.tell_bound()
        return False

    def close(self) -> None:
        """Free the memory now: the model and its handler refer to each other."""
        self._model.free()


class _Handler(pyscipopt.Conshdlr):
    """Asks the oracle. SCIP cannot pass an error on, so one ends the search and is kept."""

    def __init__(self, oracle: Oracle, columns: list[Variable], scale: float, clock: Clock) -> None:
        self._clock = clock
        self._oracle, self._columns, self._scale = oracle, columns, scale
        self._transformed: list[Variable] = []
        self._cutoff = math.inf
        self.on_bound: Callable[[float], None] = lambda _: None
        self.error: BaseException | None = None
        self.started = False

    def lower_cutoff(self) -> None:
        if (cutoff := self._oracle.cutoff) < self._cutoff:
            self._cutoff = cutoff
            self.model.setObjlimit(cutoff * self._scale)

    def tell_bound(self) -> None:
        if abs(bound := self.model.getDualbound()) < NO_LIMIT:
            self.on_bound(bound / self._scale)

    def conslock(self, _: object, kind: int, positive: int, negative: int) -> None:
        """Say that the missing rows may hold any column, either way."""
        self._transformed = self._transformed or [*map(self.model.getTransformedVar, self._columns)]
        for column in self._transformed:
            self.model.addVarLocksType(column, kind, positive + negative, positive + negative)

    def conscheck(self, _: object, solution: Solution | None, *_options: bool) -> Outcome:
        def check() -> int:
            values = np.array([self.model.getSolVal(solution, column) for column in self._columns])
            return SCIP_RESULT.INFEASIBLE if self._oracle.judge(values) else SCIP_RESULT.FEASIBLE

        return self._guarded(check, SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, *_: object) -> Outcome:
        def separate() -> int:
            self.tell_bound()
            broken = self._oracle.separate(self._relaxed())
            self.lower_cutoff()
            return self._add(broken, force=False) if broken else SCIP_RESULT.DIDNOTFIND

        return self._guarded(separate, SCIP_RESULT.DIDNOTRUN)

    def consenfolp(self, *_: object) -> Outcome:
        def enforce() -> int:
            broken = self._oracle.judge(self._relaxed())
            return self._add(broken, force=True) if broken else SCIP_RESULT.FEASIBLE

        return self._guarded(enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, *_: object) -> Outcome:
        """Judge a solution that SCIP has taken from the bounds, where it could solve no LP."""
        return self.conscheck(None, None)

    def _relaxed(self) -> Floats:
        return np.array([column.getLPSol() for column in self._transformed])

    def _add(self, broken: Sequence[Rows], *, force: bool) -> int:
        model, infeasible = self.model, False
        for rows in broken:
            for entries in _entries(rows, self._transformed):
                row = model.createEmptyRowUnspec("", *_sides(rows), local=False)
                model.cacheRowExtensions(row)
                for column, value in entries:
                    model.addVarToRow(row, column, value)
                model.flushRowExtensions(row)
                infeasible |= model.addCut(row, force)
                model.addPoolCut(row)
                model.releaseRow(row)
        return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.SEPARATED

    def _guarded(self, step: Callable[[], int], otherwise: int) -> Outcome:
        try:
            result = otherwise if self.error else step()
        except BaseException as error:  # noqa: BLE001  # raised again once SCIP has returned
            self.error, result = error, otherwise
        if self.error or self._clock.expired:
            _interrupt(self.model)
        return {"result": result}


def _checking(clock: Clock, items: Iterable[Item]) -> Iterator[Item]:
    """Give up when time is out: SCIP takes many seconds to be told a large program."""
    for item in items:
        clock.check()
        yield item


def _sides(rows: Rows) -> tuple[float | None, float | None]:
    lower, upper = (side if math.isfinite(side) else None for side in (rows.lower, rows.upper))
    return lower, upper


def _entries(rows: Rows, columns: list[Item]) -> Iterator[list[tuple[Item, float]]]:
    named = [columns[index] for index in rows.matrix.indices.tolist()]
    entries = list(zip(named, rows.matrix.data.tolist(), strict=True))
    return (entries[begin:end] for begin, end in pairwise(rows.matrix.indptr.tolist()))


@contextlib.contextmanager
def _interrupting(model: Model, must_stop: Callable[[], bool]) -> Iterator[None]:
    """Watch from another thread, since SCIP calls nobody during a long LP."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(POLL_S):
            if must_stop():
                with contextlib.suppress(Exception):  # the stage has just changed; try again
                    _interrupt(model)
                _interrupt_lp(model)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _interrupt(model: Model) -> None:
    """Ask SCIP to stop, except in the one stage in which it takes that for an error."""
    if model.getStageName() != "INITSOLVE":
        model.interruptSolve()


def _interrupt_lp(model: Model) -> None:
    """Call what PySCIPOpt does not wrap. Where it cannot be found, the LP runs to its end."""
    if interrupt := getattr(ctypes.CDLL(pyscipopt.scip.__file__), "SCIPinterruptLP", None):
        unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))
        interrupt(ctypes.c_void_p(address(model.to_ptr(give_ownership=False), b"scip")), 1)
