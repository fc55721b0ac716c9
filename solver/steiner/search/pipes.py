"""The sizes, loads and losses of the tree that a search works on.

An arc's amounts are always those of its present size, so every move and schedule sees the sizes.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.kernels import Records, record
from pipeplan.solver.steiner.graph import Graph
from pipeplan.solver.steiner.model import Model
from pipeplan.solver.steiner.search.state import NONE
from pipeplan.solver.steiner.sizing.catalogue import Catalogue

KNOTS_PER_DOUBLING = 64  # a chord between two knots overstates a loss by 0.003 % at most

PIPE = record(
    *("arc", "size"),  # into the node, as the amounts have them
    *("wider", "narrower"),  # the next sizes that it could have, or NONE
    "count",  # of the peaks from it onwards
    "critical",  # the child beyond which the pressure is nearest to giving out, or NONE
    *("noted", "listed", "waiting"),  # in which step and which list, and for how many children
    real=(
        *("peak", "room"),  # the node's own, and the loss that it can bear
        *("peaks", "largest", "load", "loss"),
        "excess",  # of the loss over the room at the worst place, counted from the arc's tail
        "before",  # the loss up to the arc's tail
        *("relief", "outlay"),  # of going wider: in loss, and in priced money
        *("strain", "saving"),  # of going narrower
        "fault",  # zero, or more than one if no size will do
    ),
)
COUNTS = record("step", "list", "notes", "listed", "pinned")


class Pipes(NamedTuple):
    """What a search knows of sizes. Without them, every array is empty."""

    km: Floats  # [arc]
    lift: Floats  # [arc]: the loss that it has at any size
    surcharge: Floats  # [arc, size], infinite where the size is not offered
    running: Floats  # [arc, size]
    rates: Floats  # [arc, period, resource]: the amounts of a unit of surcharge
    running_factor: Floats
    plain: Floats  # the amounts with no size
    capacity: Floats  # [size]
    loads: Floats  # [knot]; none where only capacities count
    losses: Floats  # [knot, size], for each km
    simultaneity: float
    penalty: float  # for each unit of fault
    nodes: Records
    notes: Records  # what this step has overwritten
    noted: Ints  # and whose it was
    listed: Ints  # the nodes that are being resized, children first
    counts: Records  # a single record


def pipes_for(graph: Graph, model: Model, catalogue: Catalogue | None) -> Pipes:
    """Return what all searches share, with an empty tree."""
    nodes = np.zeros(graph.root + 1 if catalogue else 0, PIPE)
    nodes["arc"] = NONE
    own = nodes, nodes.copy(), np.zeros(len(nodes), np.int64), np.zeros(len(nodes), np.int64)
    counts = np.zeros(1, COUNTS)
    counts["step"], counts["pinned"] = 1, NONE
    line, table, block = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
    if catalogue is None:
        nothing = line, line, table, table, block, line, block, line, line, table
        return Pipes(*nothing, 1.0, 0.0, *own, counts)
    sizing, loads, losses = catalogue.sizing, line, table
    nodes["peak"][:-1], nodes["room"][:-1] = sizing.peak, catalogue.room
    if sizing.fluid:
        total = max(sizing.peak.sum(), 1e-9)
        least = max(sizing.peak.min(initial=total, where=sizing.peak > 0), 1e-9 * total)
        knots = np.arange(np.log2(total / least) * KNOTS_PER_DOUBLING + 3)
        loads = least * 2 ** (knots / KNOTS_PER_DOUBLING)
        losses = catalogue.loss_per_km(loads)
    # A fault must cost more than any tree that avoids it.
    dearest, widest = np.zeros(graph.root), np.nan_to_num(catalogue.surcharge, posinf=0).max(axis=1)
    costs = np.abs(graph.cost).max(axis=1) + widest * sizing.cost_factor.max()
    np.maximum.at(dearest, graph.head, costs)
    stakes = np.abs(graph.instance.revenue).max(axis=1).sum() + dearest.sum()
    return Pipes(
        catalogue.km,
        catalogue.lift,
        catalogue.surcharge,
        catalogue.running,
        catalogue.rates,
        np.array(sizing.running_factor),
        model.amounts,
        catalogue.capacity,
        loads,
        losses,
        float(sizing.simultaneity),
        float(2 * stakes) or 1.0,
        *own,
        counts,
    )


def afresh(pipes: Pipes) -> Pipes:
    """Return a copy for one search to change."""
    own = "nodes", "notes", "noted", "listed", "counts"
    return pipes._replace(**{name: getattr(pipes, name).copy() for name in own})
