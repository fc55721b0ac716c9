"""Bring the sizes up to date after a move, on the paths from what has changed to the supply.

Where the pressure gives out, the pipe that relieves it most for the money grows, until it holds.
Then whichever saves most for the pressure that it takes shrinks, for as long as one can.
"""

import numpy as np

from pipeplan.solver.kernels import inner
from pipeplan.solver.steiner.search.pipes import KNOTS_PER_DOUBLING, Pipes
from pipeplan.solver.steiner.search.state import NONE, State, count_in, mark_unsaved


@inner
def resize(state: State, pipes: Pipes) -> None:
    """Size the tree as the changes of this step have left it."""
    if not len(pipes.nodes) or state.tally[0].value == -np.inf:
        return
    _list_changes(state, pipes)
    counts, root = pipes.counts[0], len(state.nodes) - 1
    for at in range(counts.listed):
        _load(state, pipes, pipes.listed[at])
    if len(pipes.loads):
        for at in range(counts.listed):
            if state.nodes[pipes.listed[at]].parent == root:
                _relieve(state, pipes, pipes.listed[at])
        while _economise(state, pipes):
            pass
    counts.pinned = NONE


@inner
def try_size(state: State, pipes: Pipes, node: int, wider: bool) -> bool:  # noqa: FBT001
    """Make a pipe a size wider or narrower, if it can be, for the next `resize` to work round."""
    size = pipes.nodes[node].wider if wider else pipes.nodes[node].narrower
    if size != NONE:
        _note(pipes, node)
        _set(state, pipes, node, size, pipes.nodes[node].fault)
        pipes.counts[0].pinned = node
    return bool(size != NONE)


@inner
def settle(state: State, pipes: Pipes, kept: bool) -> None:  # noqa: FBT001
    """End a step: keep its sizes, or go back to those before it."""
    counts = pipes.counts[0]
    for at in range(counts.notes):
        node, old = pipes.noted[at], pipes.notes[at]
        new = pipes.nodes[node]
        if kept:
            mark_unsaved(state, node)
            continue
        moved = new.arc != old.arc
        if moved and new.arc != NONE:
            _write(state, pipes, new.arc, NONE, 0.0)
        if old.arc != NONE and (moved or new.size != old.size or new.fault or old.fault):
            _write(state, pipes, old.arc, old.size, old.fault)
        state.tally[0].faults += int(old.fault > 0) - int(new.fault > 0)
        state.nodes[node].size = old.size
        pipes.nodes[node] = old
    counts.step, counts.notes, counts.pinned = counts.step + 1, 0, NONE


@inner
def _list_changes(state: State, pipes: Pipes) -> None:
    """List the nodes whose loads may have changed."""
    counts, nodes = pipes.counts[0], pipes.nodes
    counts.list, counts.listed = counts.list + 1, 0
    for at in range(state.tally[0].changes):
        node = state.changes[at].node
        old = nodes[node].arc
        if old != state.nodes[node].arc:
            _note(pipes, node)
            if old != NONE:
                _write(state, pipes, old, NONE, 0.0)
                state.tally[0].faults -= int(nodes[node].fault > 0)
                _list_path(state, pipes, state.tail[old])
            nodes[node].arc, nodes[node].size, nodes[node].fault = state.nodes[node].arc, NONE, 0.0
            _list_path(state, pipes, node)
    if counts.pinned != NONE:
        worst = int(counts.pinned)
        while nodes[worst].critical != NONE:
            worst = int(nodes[worst].critical)
        _list_path(state, pipes, worst)
    _children_first(state, pipes)


@inner
def _children_first(state: State, pipes: Pipes) -> None:
    counts, nodes, count = pipes.counts[0], pipes.nodes, 0
    for at in range(counts.listed):  # only the leaves stay, and the rest follow them
        if not nodes[pipes.listed[at]].waiting:
            pipes.listed[count] = pipes.listed[at]
            count += 1
    for at in range(counts.listed):
        parent = state.nodes[pipes.listed[at]].parent
        if parent != len(nodes) - 1:
            nodes[parent].waiting -= 1
            if not nodes[parent].waiting:
                pipes.listed[count] = parent
                count += 1


@inner
def _list_path(state: State, pipes: Pipes, node: int) -> None:
    counts, children = pipes.counts[0], 0
    while state.nodes[node].arc != NONE:
        pipe = pipes.nodes[node]
        if pipe.listed == counts.list:
            pipe.waiting += children
            return
        _note(pipes, node)
        pipe.listed, pipe.waiting, pipes.listed[counts.listed] = counts.list, children, node
        counts.listed += 1
        node, children = state.nodes[node].parent, 1


@inner
def _note(pipes: Pipes, node: int) -> None:
    counts = pipes.counts[0]
    if pipes.nodes[node].noted != counts.step:
        pipes.notes[counts.notes], pipes.noted[counts.notes] = pipes.nodes[node], node
        pipes.nodes[node].noted = counts.step
        counts.notes += 1


@inner
def _load(state: State, pipes: Pipes, node: int) -> None:
    """Sum the peaks beyond a pipe, and give it a size that has the capacity."""
    pipe, child = pipes.nodes[node], state.nodes[node].child
    pipe.peaks, pipe.largest, pipe.count = pipe.peak, pipe.peak, pipe.peak > 0
    while child != NONE:
        other = pipes.nodes[child]
        pipe.peaks, pipe.count = pipe.peaks + other.peaks, pipe.count + other.count
        pipe.largest, child = max(pipe.largest, other.largest), state.nodes[child].next
    together = pipes.simultaneity + (1 - pipes.simultaneity) / max(pipe.count, 1)
    pipe.load = max(pipe.peaks * together, pipe.largest)
    size, fault = pipe.size, 0.0
    if pipes.km[pipe.arc] > 0:
        if size == NONE:
            size, state.nodes[node].wish = state.nodes[node].wish, NONE
        if size == NONE or not len(pipes.loads) or pipe.load > pipes.capacity[size]:
            size = _cheapest(state, pipes, node)
        if pipe.load > pipes.capacity[size]:
            fault = 2 - pipes.capacity[size] / pipe.load
    _set(state, pipes, node, size, fault)


@inner
def _cheapest(state: State, pipes: Pipes, node: int) -> int:
    """Return the cheapest size that has the capacity, or else the one with the most."""
    pipe, period = pipes.nodes[node], state.nodes[node].period
    rate, best, least, largest = _rate(state, pipes, pipe.arc, period), NONE, np.inf, NONE
    for size in range(len(pipes.capacity)):
        if pipes.surcharge[pipe.arc, size] == np.inf:
            continue
        if pipes.capacity[size] >= pipe.load:
            price = _price(pipes, pipe.arc, size, period, rate)
            if price < least:
                best, least = size, price
        elif largest == NONE or pipes.capacity[size] > pipes.capacity[largest]:
            largest = size
    return largest if best == NONE else best


@inner
def _rate(state: State, pipes: Pipes, arc: int, period: int) -> float:
    """Return what a unit of surcharge costs, with the prices of the limits."""
    rate = 1e-9  # of two sizes that cost nothing, the one that spends less
    for resource in range(state.values.shape[1]):
        rate -= state.values[period, resource] * pipes.rates[arc, period, resource]
    return rate


@inner
def _price(pipes: Pipes, arc: int, size: int, period: int, rate: float) -> float:
    running = pipes.running[arc, size] * pipes.running_factor[period]
    return float(pipes.surcharge[arc, size] * rate + running)


@inner
def _set(state: State, pipes: Pipes, node: int, size: int, fault: float) -> None:
    """Give a pipe a size, and work out what follows for it."""
    pipe, period = pipes.nodes[node], state.nodes[node].period
    if size != pipe.size or fault != pipe.fault:
        count_in(state, pipe.arc, period, -1.0)
        _write(state, pipes, pipe.arc, size, fault)
        count_in(state, pipe.arc, period, 1.0)
        state.tally[0].faults += int(fault > 0) - int(pipe.fault > 0)
        pipe.size, pipe.fault, state.nodes[node].size = size, fault, size
    pipe.wider = pipe.narrower = NONE
    if len(pipes.loads):
        pipe.loss = pipes.lift[pipe.arc]
        if size != NONE:
            _weigh(state, pipes, node)
        _gauge(state, pipes, node)


@inner
def _write(state: State, pipes: Pipes, arc: int, size: int, fault: float) -> None:
    surcharge = 0.0 if size == NONE else pipes.surcharge[arc, size]
    running = 0.0 if size == NONE else pipes.running[arc, size]
    for period in range(state.amounts.shape[1]):
        for resource in range(state.amounts.shape[2]):
            added = surcharge * pipes.rates[arc, period, resource]
            state.amounts[arc, period, resource] = pipes.plain[arc, period, resource] + added
        state.amounts[arc, period, 0] -= running * pipes.running_factor[period]
        state.amounts[arc, period, 0] -= fault * pipes.penalty


@inner
def _weigh(state: State, pipes: Pipes, node: int) -> None:
    """Find a pipe's loss, and what the next size either way would change."""
    pipe, period, loads = pipes.nodes[node], state.nodes[node].period, pipes.loads
    arc, knot, share, km = pipe.arc, 0, 0.0, pipes.km[pipe.arc] * (pipe.load > 0)
    if pipe.load > loads[0]:
        knot = min(int(np.log2(pipe.load / loads[0]) * KNOTS_PER_DOUBLING), len(loads) - 2)
        share = (pipe.load - loads[knot]) / (loads[knot + 1] - loads[knot])
    rate = _rate(state, pipes, arc, period)
    own, price = (
        km * _loss(pipes, knot, share, pipe.size),
        _price(pipes, arc, pipe.size, period, rate),
    )
    pipe.loss += own
    for size in range(pipe.size + 1, len(pipes.capacity)):
        if pipes.surcharge[arc, size] < np.inf and pipes.capacity[size] >= pipe.load:
            pipe.wider, pipe.relief = size, own - km * _loss(pipes, knot, share, size)
            pipe.outlay = _price(pipes, arc, size, period, rate) - price
            if pipe.relief > 0:  # two sizes may have one bore
                break
    for size in range(pipe.size - 1, -1, -1):
        if pipes.surcharge[arc, size] < np.inf and pipes.capacity[size] >= pipe.load:
            pipe.saving = price - _price(pipes, arc, size, period, rate)
            if pipe.saving > 0:
                pipe.narrower, pipe.strain = size, km * _loss(pipes, knot, share, size) - own
                break


@inner
def _loss(pipes: Pipes, knot: int, share: float, size: int) -> float:
    return float(pipes.losses[knot, size] * (1 - share) + pipes.losses[knot + 1, size] * share)


@inner
def _gauge(state: State, pipes: Pipes, node: int) -> None:
    """Find the worst place from a pipe onwards."""
    pipe, child = pipes.nodes[node], state.nodes[node].child
    worst, pipe.critical = -pipe.room, NONE
    while child != NONE:
        if pipes.nodes[child].excess > worst:
            worst, pipe.critical = pipes.nodes[child].excess, child
        child = state.nodes[child].next
    pipe.excess = worst + pipe.loss


@inner
def _step(state: State, pipes: Pipes, node: int, size: int) -> None:
    """Change one size, and carry the change of the loss to the supply."""
    _note(pipes, node)
    _set(state, pipes, node, size, pipes.nodes[node].fault)
    while state.nodes[node].parent != len(state.nodes) - 1:
        node = state.nodes[node].parent
        _note(pipes, node)
        _gauge(state, pipes, node)


@inner
def _relieve(state: State, pipes: Pipes, top: int) -> None:
    """Widen pipes on the way to the worst place of a branch, until the pressure holds."""
    while pipes.nodes[top].excess > 0:
        node, best, most, excess = top, NONE, 0.0, pipes.nodes[top].excess
        while node != NONE:
            pipe = pipes.nodes[node]
            if pipe.wider != NONE and node != pipes.counts[0].pinned:
                yields = min(pipe.relief, excess) / max(pipe.outlay, 1e-300)
                if yields > most:
                    best, most = node, yields
            node = pipe.critical
        if best == NONE:
            fault = pipes.nodes[top].fault + 1 + excess / (1 + excess)
            _set(state, pipes, top, pipes.nodes[top].size, fault)
            return
        _step(state, pipes, best, pipes.nodes[best].wider)


@inner
def _economise(state: State, pipes: Pipes) -> bool:
    """Narrow one of the listed pipes, and tell whether any could be."""
    best, most, counts = NONE, 0.0, pipes.counts[0]
    for at in range(counts.listed - 1, -1, -1):
        node = pipes.listed[at]
        pipe, parent = pipes.nodes[node], pipes.nodes[state.nodes[node].parent]
        pipe.before = parent.before + parent.loss + (np.inf if pipe.fault else 0.0)
        fits = pipe.narrower != NONE and pipe.before + pipe.excess + pipe.strain < -1e-12
        if fits and node != counts.pinned and pipe.saving > most * pipe.strain:
            best, most = node, pipe.saving / max(pipe.strain, 1e-12)
    if best != NONE:
        _step(state, pipes, best, pipes.nodes[best].narrower)
    return best != NONE
