"""Put a plan together from the branches of many.

A branch leaves the supply by one arc, and its sizes and pressures depend on nothing else. So any
branches that share no node make a plan, and a small MIP finds the best that keeps the limits.
"""

import threading
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.clock import Clock
from pipeplan.solver.mip.highs import Highs
from pipeplan.solver.mip.program import Program, Rows
from pipeplan.solver.steiner.model import Model, grains
from pipeplan.solver.steiner.search.runs import Start
from pipeplan.solver.steiner.sizing.catalogue import Catalogue

MOST_ARCS = 150_000  # in all the branches that are kept
MOST_TRIED = 500  # branches in the MIP: those that the LP comes nearest to taking
GOOD_ENOUGH = 1e-3  # the MIP's gap
FEWEST_BRANCHES = 3


class _Branch(NamedTuple):
    arcs: Ints
    periods: Ints
    sizes: Ints
    value: float
    used: Floats  # [row]


def _joined(branches: list[_Branch], like: Start) -> Start | None:
    if not branches:
        return None
    arcs, periods, sizes = map(np.concatenate, zip(*(each[:3] for each in branches), strict=True))
    return like._replace(arcs=arcs, periods=periods, sizes=sizes)


class Mixer:
    """The branches of the plans that searches have ended on."""

    def __init__(self, model: Model, catalogue: Catalogue) -> None:
        self._model, self._catalogue = model, catalogue
        self._branches: dict[bytes, _Branch] = {}  # the one that was last seen comes last
        self._arcs, self._lock = 0, threading.Lock()

    def add(self, tree: Start) -> None:
        """Keep the branches of a tree whose sizes hold."""
        for key, branch in self._split(tree).items():
            with self._lock:
                if self._branches.pop(key, None) is None:
                    self._arcs += len(branch.arcs)
                self._branches[key] = branch
                while self._arcs > MOST_ARCS:
                    self._arcs -= len(self._branches.pop(next(iter(self._branches))).arcs)

    def blend(self, like: Start, clock: Clock) -> Start | None:
        """Return the branches that the LP takes most of. They may miss a limit by a little."""
        branches = self._kept()
        shares = Highs(self._program(branches), clock, 0).relax().values if branches else None
        if shares is None:
            return None
        taken, held = [], np.zeros(len(self._model.first_in), bool)
        for at in np.argsort(-shares, kind="stable")[: (shares > 0.3).sum()].tolist():
            if not held[nodes := self._model.head[branches[at].arcs]].any():
                held[nodes] = True
                taken.append(branches[at])
        return _joined(taken, like)

    def mix(self, best: Start, clock: Clock) -> Start | None:
        """Return a plan that earns more than the best so far, if one is found."""
        self.add(best)
        own, branches = self._split(best), self._kept()
        earned = sum(branch.value for branch in own.values())
        relaxed = Highs(self._program(branches), clock, 0)
        if len(own) < FEWEST_BRANCHES or relaxed.relax().values is None:
            return None
        tried = np.argsort(relaxed.reduced_costs(), kind="stable")[:MOST_TRIED]
        branches = [*own.values(), *(branches[at] for at in tried.tolist())]
        highs = Highs(self._program(branches), clock, 0)
        highs.settle_for(GOOD_ENOUGH)
        taken = highs.solve(-earned - 1e-7 * abs(earned), lambda _: None).values
        if taken is None:
            return None
        return _joined([branches[at] for at in np.flatnonzero(taken > 0.5).tolist()], best)

    def _kept(self) -> list[_Branch]:
        with self._lock:
            return list(self._branches.values())

    def _split(self, tree: Start) -> dict[bytes, _Branch]:
        model, catalogue, order = self._model, self._catalogue, np.argsort(tree.arcs)
        arcs, periods, sizes = tree.arcs[order], tree.periods[order], tree.sizes[order]
        if not len(arcs):
            return {}
        root, tail, head = len(model.first_in) - 2, model.tail[arcs], model.head[arcs]
        joins = np.ones(len(arcs)), (np.where(tail == root, head, tail), head)
        piece = connected_components(csr_array(joins, shape=(root, root)), directed=False)[1][head]
        amounts, size = model.amounts[arcs, periods], sizes.clip(min=0)
        rates = catalogue.rates[arcs, periods, : amounts.shape[1]]
        amounts += catalogue.surcharge[arcs, size, None] * rates
        amounts[:, 0] -= catalogue.running[arcs, size] * catalogue.sizing.running_factor[periods]
        used = amounts[:, model.resource] * model.signs.T[periods]
        order = np.argsort(piece, kind="stable")
        found = {}
        for own in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1):
            parts = arcs[own], periods[own], sizes[own]
            branch = _Branch(*parts, float(amounts[own, 0].sum()), used[own].sum(axis=0))
            found[np.concatenate(parts).tobytes()] = branch
        return found

    def _program(self, branches: list[_Branch]) -> Program:
        model, count = self._model, len(branches)
        nodes = model.head[np.concatenate([branch.arcs for branch in branches])]
        columns = np.repeat(np.arange(count), [len(branch.arcs) for branch in branches])
        holds = csr_array((np.ones(len(nodes)), (nodes, columns)))
        rows = [Rows(holds[np.diff(holds.indptr) > 1], upper=1)]
        units = np.maximum(np.abs(model.limits), grains(model))
        used = np.array([branch.used for branch in branches]).T / units[:, None]
        rows += [
            Rows(csr_array(each[None, :]), upper=limit - 1e-7)
            for each, limit in zip(used, model.limits / units, strict=True)
        ]
        losses = -np.array([branch.value for branch in branches])
        return Program(losses, np.ones(count, bool), tuple(rows), np.zeros(count, np.int64))
