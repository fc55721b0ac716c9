"""The two annealing loops: one by small moves, and one that schedules afresh at every step."""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.kernels import inner, kernel
from pipeplan.solver.steiner.search.charges import energy, priced_gain, reprice
from pipeplan.solver.steiner.search.ordering import Orders, reschedule
from pipeplan.solver.steiner.search.pipes import Pipes
from pipeplan.solver.steiner.search.proposals import any_member, any_move, follow_up
from pipeplan.solver.steiner.search.resizing import resize, settle, try_size
from pipeplan.solver.steiner.search.state import NONE, State, chance, keep, pick, put, undo

MOVES_PER_PRICE = 128
FOLLOW_UPS = 2
SIZE_MOVES = 0.06  # their share of all moves, where pressures count
MOST_TRIES = 60  # at a promising change of shape


class Step(NamedTuple):
    """How much to search, and how."""

    moves: int = 0
    schedules: int = 0
    heat: float = 0.0
    kink: float = 0.0
    pace: float = 0.0


@kernel
def search(
    state: State, pipes: Pipes, orders: Orders, arcs: Ints, periods: Ints, step: Step
) -> None:
    """Add some arcs to the tree, then anneal its order, then anneal by small moves.

    These are one kernel since they share most of their code, which is so compiled only once.
    """
    for at in range(len(arcs)):
        put(state, state.head[arcs[at]], arcs[at], periods[at])
    if len(pipes.nodes) and len(arcs):
        reprice(state, step.heat, 1.0, 0.0, 0.0)
        resize(state, pipes)
    _keep(state, pipes)
    if step.schedules:
        _anneal_order(state, pipes, orders, step.schedules, step.heat)
    for _ in range(step.moves // MOVES_PER_PRICE):
        reprice(state, step.heat, step.kink, step.pace, step.pace)
        _anneal_moves(state, pipes, step.heat)


@inner
def _anneal_moves(state: State, pipes: Pipes, heat: float) -> None:
    now, _ = energy(state)
    for _ in range(MOVES_PER_PRICE):
        if _move(state, pipes):
            allowed = heat * np.log(chance(state))
            trial, broken = energy(state)
            # A move that fails only by missing a limit may be one half of a good exchange.
            for _ in range(FOLLOW_UPS):
                if trial > now + allowed or not priced_gain(state) > allowed:
                    break
                follow_up(state, broken)
                if len(pipes.nodes):
                    resize(state, pipes)
                trial, broken = energy(state)
            if trial > now + allowed:
                now = trial
                _keep(state, pipes)
                continue
        _undo(state, pipes)


@inner
def _anneal_order(state: State, pipes: Pipes, orders: Orders, steps: int, heat: float) -> None:
    reprice(state, heat, 1.0, 0.0, 0.0)
    now, broken = energy(state)
    reschedule(state, orders)
    resize(state, pipes)
    # The schedule went by the sizes of the tree before it, so it may do worse than that.
    if len(pipes.nodes) and broken == NONE and energy(state)[0] < now:
        _undo(state, pipes)
    _keep(state, pipes)
    now, broken = energy(state)
    for step in range(steps):
        if broken != NONE and step % 8 == 0:
            reprice(state, heat, 1.0, 0.1, 0.0)
            now, broken = energy(state)
        node = _rankable(state, orders)
        bias = orders.bias[node]
        if chance(state) < 0.4 or not _reshape(state, pipes, orders, heat):
            factor = np.exp((2 * chance(state) - 1) * chance(state))
            orders.bias[node] = factor * (bias if chance(state) < 0.5 else 1.0)
        reschedule(state, orders)
        resize(state, pipes)
        trial, worst = energy(state)
        if trial > now + heat * np.log(chance(state)):
            now, broken = trial, worst
            _keep(state, pipes)
        else:
            orders.bias[node] = bias
            _undo(state, pipes)


@inner
def _move(state: State, pipes: Pipes) -> bool:
    """Make any move with the sizes that follow from it, and tell whether anything changed."""
    if len(pipes.loads) and state.tally[0].members > 1 and chance(state) < SIZE_MOVES:
        changed = try_size(state, pipes, any_member(state), chance(state) < 0.5)
    else:
        any_move(state)
        changed = state.tally[0].changes > 0
    if changed and len(pipes.nodes):
        resize(state, pipes)
    return changed


@inner
def _keep(state: State, pipes: Pipes) -> None:
    if len(pipes.nodes):
        settle(state, pipes, True)  # noqa: FBT003  # kernels take no keywords
    keep(state)


@inner
def _undo(state: State, pipes: Pipes) -> None:
    if len(pipes.nodes):
        settle(state, pipes, False)  # noqa: FBT003
    undo(state)


@inner
def _rankable(state: State, orders: Orders) -> int:
    """Draw a node of the tree or the reserve, by preference one that gains much."""
    if not len(orders.reserve) or chance(state) < 0.5:
        return any_member(state)
    best = orders.reserve[pick(state, 0, len(orders.reserve))]
    while chance(state) < 0.8:
        arc = orders.reserve[pick(state, 0, len(orders.reserve))]
        best = arc if orders.gain[arc] > orders.gain[best] else best
    return int(state.head[best])


@inner
def _reshape(state: State, pipes: Pipes, orders: Orders, heat: float) -> bool:
    """Make a move that looks good at the prices, if one turns up.

    Unless the order of the periods is kept, only a move that brings in a new arc counts.
    """
    for _ in range(MOST_TRIES):
        _move(state, pipes)
        reshaped = orders.anchored and state.tally[0].changes > 0
        for at in range(state.tally[0].changes):
            arc = state.nodes[state.changes[at].node].arc
            reshaped |= arc >= 0 and arc != state.changes[at].arc
        if reshaped and priced_gain(state) > 20 * heat * np.log(chance(state)):
            return True
        _undo(state, pipes)
    return False
