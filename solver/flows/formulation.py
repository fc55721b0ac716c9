"""The model (1) to (7) as sparse rows, with "open by period t" in place of "opened in t"."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.cuts import Cuts
from pipeplan.solver.flows.network import IN, OUT, ArcArrays, Windows, open_by, rent_of, schedule_of
from pipeplan.solver.mip.program import Program, Rows

Entries = tuple[Ints, Ints, Floats | float]  # rows, columns, values


class Openings:
    """The first columns of a program: one for each period and link that is undecided."""

    def __init__(self, network: ArcArrays, windows: Windows) -> None:
        periods = len(network.weight)
        self.undecided, self.certain = windows.undecided(periods), open_by(windows.latest, periods)
        self.count = int(self.undecided.sum())
        self.column = np.full(self.undecided.shape, -1)
        self.column[self.undecided] = np.arange(self.count)
        self.objective = network.rent[self.undecided]
        self.constant = rent_of(network, windows.latest)

    def staying_open(self, width: int) -> Rows:
        """Return (5): what is open in one period is open in the next."""
        both = self.undecided[:-1] & self.undecided[1:]
        now, later, rows = self.column[:-1][both], self.column[1:][both], np.arange(both.sum())
        return Rows(matrix(len(rows), width, (rows, now, 1), (rows, later, -1)), upper=0)

    def meeting(self, cuts: Cuts, width: int) -> Rows:
        """Return the cuts that the certain openings do not meet alone, in shares of their lack."""
        lack = cuts.lack(self.certain.astype(float))
        rows = np.flatnonzero(lack > 1e-3)
        part = cuts.matrix[rows][:, np.flatnonzero(self.undecided)].tocoo()
        factors = np.minimum(part.data / lack[rows][part.row], 1)
        entries = part.row.astype(np.int64), part.col.astype(np.int64), factors
        return Rows(matrix(len(rows), width, entries), lower=1)

    def shares(self, values: Floats) -> Floats:
        """Return how far a solution has each link open, by period and link."""
        shares = self.certain.astype(float)
        shares[self.undecided] = values[: self.count].clip(0, 1)
        return shares

    def schedule(self, values: Floats) -> Ints:
        """Return the schedule of an integer solution."""
        return schedule_of(self.shares(values))


@dataclass(frozen=True)
class Formulation:
    """A program whose objective lacks the `constant` of its openings."""

    openings: Openings
    program: Program


def formulate(
    network: ArcArrays, windows: Windows, usable: Bools | None = None, cuts: Cuts | None = None
) -> Formulation:
    """Write the model for the schedules within some windows.

    A flow column is a share of a demand. Those that are not `usable`, by period, arc and
    commodity, are left out.
    """
    openings = Openings(network, windows)
    possible = flow_columns(network, windows)
    period, arc, commodity = np.nonzero(possible if usable is None else possible & usable)
    column = openings.count + np.arange(len(arc))
    width = openings.count + len(arc)
    amount = network.demand[period, commodity]
    opening = openings.column[period, network.link[arc]]

    free = np.flatnonzero(opening >= 0)
    most, each = np.minimum(1, network.capacity[arc] / amount)[free], np.arange(len(free))
    strong = matrix(len(free), width, (each, column[free], 1), (each, opening[free], -most))
    rows = (
        *_balance(network, width, period, arc, commodity, column),
        *_capacities(network, openings, width, (period * len(network.link) + arc, column, amount)),
        Rows(strong, upper=0),
        openings.staying_open(width),
        *([openings.meeting(cuts, width)] if cuts else []),
    )
    routing = network.weight[period] * network.cost[arc, commodity] * amount
    objective, binary = np.append(openings.objective, routing), np.arange(width) < openings.count
    return Formulation(openings, Program(objective, binary, rows, np.zeros(width, np.int64)))


def flow_columns(network: ArcArrays, windows: Windows) -> Bools:
    """Tell, by period, arc and commodity, which flows a cheapest routing can have."""
    tail, head = network.ends[:, :, None]
    onward = (head != network.trips[OUT]) & (tail != network.trips[IN])
    may_open = open_by(windows.earliest, len(network.weight))[:, network.link]
    possible: Bools = may_open[:, :, None] & onward & (network.demand > 0)[:, None, :]
    return possible


def matrix(height: int, width: int, *parts: Entries) -> csr_array:
    """Put entries together."""
    rows, columns = (np.concatenate([part[axis] for part in parts]) for axis in (0, 1))
    values = np.concatenate([np.broadcast_to(part[2], len(part[0])) for part in parts])
    return coo_array((values.astype(float), (rows, columns)), shape=(height, width)).tocsr()


def _balance(
    network: ArcArrays, width: int, period: Ints, arc: Ints, commodity: Ints, column: Ints
) -> tuple[Rows, Rows]:
    """Return (2). A destination's row follows from the others, and no demand needs no path."""
    nodes = np.arange(network.first.shape[1] - 1)
    first = (period * network.trips.shape[1] + commodity) * len(nodes)
    tail, head = network.ends[:, arc]
    height = network.demand.size * len(nodes)
    outflow = matrix(height, width, (first + tail, column, 1), (first + head, column, -1))
    wanted = (network.demand > 0)[:, :, None]
    origin, destination = network.trips[:, :, None] == nodes
    on_the_way = (wanted & ~origin & ~destination).ravel() & (np.diff(outflow.indptr) > 0)
    return Rows(outflow[(wanted & origin).ravel()], 1, 1), Rows(outflow[on_the_way], 0, 0)


def _capacities(
    network: ArcArrays, openings: Openings, width: int, flows: tuple[Ints, Ints, Floats]
) -> tuple[Rows, Rows]:
    """Return (3), in shares of the capacity, where it can bind."""
    row, column, amount = flows
    capacity = np.tile(network.capacity, len(network.weight))
    opening = openings.column[:, network.link].ravel()
    binds, free = np.bincount(row, amount, len(capacity)) > capacity, np.flatnonzero(opening >= 0)
    parts = (row, column, amount / capacity[row]), (free, opening[free], -1)
    used = matrix(len(capacity), width, *parts)
    return Rows(used[binds & (opening >= 0)], upper=0), Rows(used[binds & (opening < 0)], upper=1)
