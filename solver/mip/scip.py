"""The PySCIPOpt adapter: branch-and-cut, with rows that an oracle gives as they are broken."""

import contextlib
import ctypes
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Term

from pipeplan.solver.arrays import Floats
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.status import SolverError

POLL_S = 0.05
NO_LIMIT = 1e20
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
EXTRA = {}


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
        covers: bool,
    ) -> None:
        self._clock = clock
        self._model = model = pyscipopt.Model()
        model.hideOutput()
        if not heuristics:
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
        if EXTRA.get("nosepa", True):
            model.setSeparating(SCIP_PARAMSETTING.OFF)
        if EXTRA.get("pre") is not None:
            model.setPresolve(EXTRA["pre"])
        model.setParams(PARAMETERS | {"randomization/randomseedshift": seed % 2**30})
        model.setParams({k: v for k, v in EXTRA.items() if "/" in k})
        if EXTRA.get("log"):
            model.hideOutput(False)
        columns = [
            model.addVar(vtype="B" if binary else "C", ub=1, obj=cost)
            for binary, cost in zip(
                program.binary.tolist(), (program.objective * program.scale).tolist(), strict=True
            )
        ]
        for column in np.flatnonzero(program.priority).tolist():
            model.chgVarBranchPriority(columns[column], int(program.priority[column]))
        terms = [Term(column) for column in columns]
        for rows in program.rows:
            lower, upper = _sides(rows)
            for entries in _entries(rows, terms):
                row = pyscipopt.ExprCons(pyscipopt.Expr(dict(entries)), lower, upper)
                model.addCons(row, initial=not rows.slack, removable=rows.slack)
            clock.check()
        self._handler = _Handler(oracle, columns, program.scale)
        model.includeConshdlr(
            self._handler,
            "oracle",
            "",
            10**6,
            -1,
            -(10**7),
            sepafreq=EXTRA.get("freq", 1),
            needscons=False,
        )

    def advance(self, nodes: int, on_bound: Callable[[float], None]) -> bool:
        """Search some more nodes, telling each bound. Return whether nothing cheaper is left."""
        model, handler = self._model, self._handler
        before = model.getNTotalNodes() if handler.started else 0
        model.setParam("limits/totalnodes", before + int(min(nodes, self._clock.work_left)))
        seconds = model.getSolvingTime() + max(self._clock.seconds_left, 0)
        model.setParam("limits/time", min(seconds, NO_LIMIT))
        handler.on_bound, handler.started = on_bound, True
        handler.lower_cutoff()
        with _interrupting(model, lambda: self._clock.expired):
            model.optimizeNogil()
        if handler.error:
            raise handler.error
        self._clock.spend(max(model.getNTotalNodes() - before, 1))
        status = model.getStatus()
        if status in {"optimal", "infeasible"}:
            return True
        if status not in {"totalnodelimit", "timelimit", "userinterrupt"}:
            raise SolverError(f"The SCIP solver failed, with the status {status}.")
        handler.tell_bound()
        return False

    def close(self) -> None:
        """Free the memory now: the model and its handler refer to each other."""
        if EXTRA.get("stats"):
            self._model.printStatistics()
        self._model.free()


class _Handler(pyscipopt.Conshdlr):
    """Asks the oracle. SCIP cannot pass an error on, so one ends the search and is kept."""

    def __init__(self, oracle: Oracle, columns: list[Any], scale: float) -> None:
        self._oracle, self._columns, self._scale = oracle, columns, scale
        self._transformed: list[Any] = []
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

    def conscheck(self, _: object, solution: Any, *_options: bool) -> dict[str, Any]:
        def check() -> Any:
            values = np.array([solution[column] for column in self._columns])
            return SCIP_RESULT.INFEASIBLE if self._oracle.judge(values) else SCIP_RESULT.FEASIBLE

        return self._guarded(check, SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, *_: object) -> dict[str, Any]:
        def separate() -> Any:
            self.tell_bound()
            broken = self._oracle.separate(self._relaxed())
            self.lower_cutoff()
            return self._add(broken, force=False) if broken else SCIP_RESULT.DIDNOTFIND

        return self._guarded(separate, SCIP_RESULT.DIDNOTRUN)

    def consenfolp(self, *_: object) -> dict[str, Any]:
        def enforce() -> Any:
            broken = self._oracle.judge(self._relaxed())
            return self._add(broken, force=True) if broken else SCIP_RESULT.FEASIBLE

        return self._guarded(enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def _relaxed(self) -> Floats:
        return np.array([column.getLPSol() for column in self._transformed])

    def _add(self, broken: Sequence[Rows], *, force: bool) -> Any:
        model, infeasible = self.model, False
        for rows in broken:
            for entries in _entries(rows, self._transformed):
                row = model.createEmptyRowUnspec("", *_sides(rows), local=False)
                model.cacheRowExtensions(row)
                for column, value in entries:
                    model.addVarToRow(row, column, value)
                model.flushRowExtensions(row)
                infeasible |= model.addCut(row, force or EXTRA.get("force", False))
                if EXTRA.get("pool", True):
                    model.addPoolCut(row)
                model.releaseRow(row)
        return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.SEPARATED

    def _guarded(self, step: Callable[[], Any], otherwise: Any) -> dict[str, Any]:
        try:
            return {"result": otherwise if self.error else step()}
        except BaseException as error:  # noqa: BLE001  # raised again once SCIP has returned
            self.error = error
            self.model.interruptSolve()
            return {"result": otherwise}


def _sides(rows: Rows) -> tuple[float | None, float | None]:
    lower, upper = (side if math.isfinite(side) else None for side in (rows.lower, rows.upper))
    return lower, upper


def _entries(rows: Rows, columns: list[Any]) -> Iterator[list[tuple[Any, float]]]:
    named = [columns[index] for index in rows.matrix.indices.tolist()]
    entries = list(zip(named, rows.matrix.data.tolist(), strict=True))
    return (entries[begin:end] for begin, end in pairwise(rows.matrix.indptr.tolist()))


@contextlib.contextmanager
def _interrupting(model: Any, must_stop: Callable[[], bool]) -> Iterator[None]:
    """Watch from another thread, since SCIP calls nobody during a long LP."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(POLL_S):
            if must_stop():
                model.interruptSolve()
                _interrupt_lp(model)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _interrupt_lp(model: Any) -> None:
    """Call what PySCIPOpt does not wrap. Where it cannot be found, the LP runs to its end."""
    if interrupt := getattr(ctypes.CDLL(pyscipopt.scip.__file__), "SCIPinterruptLP", None):
        unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        address = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))
        interrupt(ctypes.c_void_p(address(model.to_ptr(give_ownership=False), b"scip")), 1)
