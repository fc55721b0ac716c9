"""Give a whole tree its periods afresh: best return on the limits first, each as early as it fits.

Moving one long line to another year upsets every later year. No chain of small moves finds the
new balance, and this does so in one step.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.heap import ENTRY, pop, push
from pipeplan.solver.kernels import Records, inner, record
from pipeplan.solver.steiner.search.state import NONE, State, never, put, worth

PASSES = 3

JOB = record(
    *("node", "arc", "parent", "child", "next", "period"),
    *("below", "left", "right"),  # the groups below it, as a skew heap
    "dropped",
    "block",  # jobs of a lower block come first, whatever their rank
    real=("gain", "load", "rank", "value"),
)


class Orders(NamedTuple):
    """What to schedule besides the tree, and how to rank it."""

    anchored: bool  # whether to keep the order of the periods, and rank only within each
    reserve: Ints  # arcs that may join the tree, unless their heads are in it
    gain: Floats  # [arc]
    load: Floats  # [arc]: what it takes from the limits
    bias: Floats  # [node]: multiplies the gain, for the ranking only
    job_of: Ints  # [node]
    jobs: Records
    ready: Records
    queue: Ints  # the jobs, parents first
    over: Floats  # [row]
    limits: Floats  # [row]


def orders_for(vertices: int, limits: Floats) -> Orders:
    """Make room for scheduling, with no reserve, gains or loads yet."""
    return Orders(
        anchored=False,
        reserve=np.zeros(0, np.int64),
        gain=np.zeros(0),
        load=np.zeros(0),
        bias=np.ones(vertices),
        job_of=np.full(vertices, NONE),
        jobs=np.zeros(vertices, JOB),
        ready=np.zeros(vertices, ENTRY),
        queue=np.zeros(vertices, np.int64),
        over=np.zeros(len(limits)),
        limits=limits - 1e-10 * np.abs(limits),
    )


@inner
def reschedule(state: State, orders: Orders) -> None:
    """Schedule the tree and the reserve, and leave out what does not fit or pay."""
    jobs, listed = orders.jobs, _list_jobs(state, orders)
    count = _rank(orders)
    _sort(orders)
    for row in range(len(orders.over)):
        orders.over[row] = -orders.limits[row]
    for _ in range(PASSES):
        _first_fit(state, orders, count)
        if not _prune(state, orders, count):
            break
    for at in range(1, listed):
        job, node = jobs[at], state.nodes[jobs[at].node]
        if job.period != node.period:
            put(state, job.node, job.arc, job.period)
        orders.job_of[job.node] = NONE


@inner
def _list_jobs(state: State, orders: Orders) -> int:
    """Make a job of each node, with the root as job 0, and return their number."""
    jobs, members, count = orders.jobs, state.tally[0].members, 0
    for at in range(members + len(orders.reserve)):
        arc = state.nodes[state.members[at]].arc if at < members else orders.reserve[at - members]
        node = state.members[at] if at < members else state.head[arc]
        if at < members or state.nodes[node].arc == NONE:
            job, orders.job_of[node] = jobs[count], count
            job.node, job.arc, job.period, job.dropped = node, arc, never(state), 0
            job.child = job.below = job.left = job.right = NONE
            count += 1
    jobs[0].period = 0
    for at in range(1, count):
        job = jobs[at]
        job.parent = orders.job_of[state.tail[job.arc]]
        job.block, job.gain = 0, orders.gain[job.arc]
        if orders.anchored:
            job.block = state.nodes[job.node].period
            job.gain = _urgency(state, job.arc, job.block, job.gain)
            job.gain += (orders.bias[job.node] - 1) * orders.load[job.arc] / 4
        else:
            job.gain *= orders.bias[job.node]
        job.load = orders.load[job.arc]
        if job.parent != NONE:
            job.next, jobs[job.parent].child = jobs[job.parent].child, at
    return count


@inner
def _urgency(state: State, arc: int, period: int, otherwise: float) -> float:
    """Return what an arc loses, at the prices, by slipping from its period to the next possible."""
    if period == never(state):
        return otherwise
    later = period + 1
    while worth(state, arc, later) == -np.inf:
        later += 1
    return worth(state, arc, period) - worth(state, arc, later)


@inner
def _rank(orders: Orders) -> int:
    """Rank each job by the best gain per load that it leads to (Horn's rule), and count them.

    A job takes in the best groups below it for as long as they improve its ratio.
    """
    jobs, queue, count, done = orders.jobs, orders.queue, 1, 0
    queue[0] = 0
    while done < count:
        child = jobs[queue[done]].child
        done += 1
        while child != NONE:
            queue[count], child = child, jobs[child].next
            count += 1
    for at in range(count - 1, 0, -1):
        job = jobs[queue[at]]
        while job.below != NONE and jobs[job.below].rank * job.load > job.gain:
            group = jobs[job.below]
            job.gain, job.load = job.gain + group.gain, job.load + group.load
            job.below = _meld(jobs, group.left, group.right)
        job.rank = job.gain / job.load
        if job.parent and job.block == jobs[job.parent].block:
            job.left = job.below
            jobs[job.parent].below = _meld(jobs, jobs[job.parent].below, queue[at])
    return count


@inner
def _meld(jobs: Records, one: int, other: int) -> int:
    """Merge two skew heaps that have their highest rank on top."""
    if min(one, other) == NONE:
        return max(one, other)
    if jobs[one].rank < jobs[other].rank:
        one, other = other, one
    top = one
    while other != NONE:
        below, jobs[one].right = jobs[one].right, jobs[one].left
        if below == NONE or jobs[below].rank < jobs[other].rank:
            below, other = other, below
        jobs[one].left = one = below
    return top


@inner
def _sort(orders: Orders) -> None:
    """Queue the jobs by rank, each after its parent."""
    jobs, ready, size, count = orders.jobs, orders.ready, 1, 0
    ready[0].value = 0
    while size:
        orders.queue[count] = ready[0].value
        child = jobs[ready[0].value].child
        count, size = count + 1, pop(ready, size)
        while child != NONE:
            job = jobs[child]
            key = 2 * job.block - job.rank / (1 + abs(job.rank))
            size, child = push(ready, size, key, child), job.next


@inner
def _first_fit(state: State, orders: Orders, count: int) -> None:
    for at in range(1, count):
        job = orders.jobs[orders.queue[at]]
        if job.period == never(state) and not job.dropped:
            for period in range(orders.jobs[job.parent].period, never(state)):
                if _fits(state, orders, job.arc, period):
                    job.period = period
                    _book(state, orders, job.arc, period, 1.0)
                    break


@inner
def _prune(state: State, orders: Orders, count: int) -> bool:
    """Drop the branches that lose money, and tell whether there were any."""
    jobs, found = orders.jobs, False
    for at in range(count):
        jobs[orders.queue[at]].value = 0.0
    for at in range(count - 1, 0, -1):
        job = jobs[orders.queue[at]]
        if job.period < never(state):
            job.value += state.amounts[job.arc, job.period, 0] + _credit(state, job.arc, job.period)
            jobs[job.parent].value += max(job.value, 0.0)
    for at in range(1, count):
        job = jobs[orders.queue[at]]
        if job.period < never(state) and (job.value <= 0 or jobs[job.parent].dropped):
            _book(state, orders, job.arc, job.period, -1.0)
            job.period, job.dropped, found = never(state), 1, True
    return found


@inner
def _fits(state: State, orders: Orders, arc: int, period: int) -> bool:
    at = 0
    while state.terms[period, at].row != NONE:
        term = state.terms[period, at]
        if term.sign > 0 and orders.over[term.row] + state.amounts[arc, period, term.resource] > 0:
            return False
        at += 1
    return bool(state.amounts[arc, period, 0] > -np.inf)


@inner
def _book(state: State, orders: Orders, arc: int, period: int, times: float) -> None:
    at = 0
    while state.terms[period, at].row != NONE:
        term = state.terms[period, at]
        orders.over[term.row] += times * term.sign * state.amounts[arc, period, term.resource]
        at += 1


@inner
def _credit(state: State, arc: int, period: int) -> float:
    """Return what an arc is worth towards the minimums, at their prices."""
    at, total = 0, 0.0
    while state.terms[period, at].row != NONE:
        term = state.terms[period, at]
        if term.sign < 0:
            total += state.rows[term.row].price * state.amounts[arc, period, term.resource]
        at += 1
    return total
