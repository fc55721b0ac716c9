"""The two annealing loops: one by small moves, and one that schedules afresh at every step."""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Ints
from pipeplan.solver.kernels import inline, inner, kernel
from pipeplan.solver.steiner.search.charges import energy, priced_gain, reprice
from pipeplan.solver.steiner.search.ordering import Orders, reschedule
from pipeplan.solver.steiner.search.proposals import any_member, any_move, follow_up
from pipeplan.solver.steiner.search.state import NONE, State, chance, keep, pick, put, undo

MOVES_PER_PRICE = 128
FOLLOW_UPS = 2
MOST_TRIES = 60  # at a promising change of shape


class Step(NamedTuple):
    """How much to search, and how."""

    moves: int = 0
    schedules: int = 0
    heat: float = 0.0
    kink: float = 0.0
    pace: float = 0.0


@kernel
def search(state: State, orders: Orders, arcs: Ints, periods: Ints, step: Step) -> None:
    """Add some arcs to the tree, then anneal its order, then anneal by small moves.

    These are one kernel since they share most of their code, which is so compiled only once.
    """
    for at in range(len(arcs)):
        put(state, state.head[arcs[at]], arcs[at], periods[at])
    keep(state)
    if step.schedules:
        _anneal_order(state, orders, step.schedules, step.heat)
    for _ in range(step.moves // MOVES_PER_PRICE):
        reprice(state, step.heat, step.kink, step.pace, step.pace)
        _anneal_moves(state, step.heat)


@inner
def _anneal_moves(state: State, heat: float) -> None:
    now, _ = energy(state)
    for _ in range(MOVES_PER_PRICE):
        any_move(state)
        if state.tally[0].changes:
            allowed = heat * np.log(chance(state))
            trial, broken = energy(state)
            # A move that fails only by missing a limit may be one half of a good exchange.
            for _ in range(FOLLOW_UPS):
                if trial > now + allowed or not priced_gain(state) > allowed:
                    break
                follow_up(state, broken)
                trial, broken = energy(state)
            if trial > now + allowed:
                now = trial
                keep(state)
                continue
        undo(state)


@inner
def _anneal_order(state: State, orders: Orders, steps: int, heat: float) -> None:
    reprice(state, heat, 1.0, 0.0, 0.0)
    reschedule(state, orders)
    keep(state)
    now, broken = energy(state)
    for step in range(steps):
        if broken != NONE and step % 8 == 0:
            reprice(state, heat, 1.0, 0.1, 0.0)
            now, broken = energy(state)
        node = _rankable(state, orders)
        bias = orders.bias[node]
        if chance(state) < 0.4 or not _reshape(state, orders, heat):
            factor = np.exp((2 * chance(state) - 1) * chance(state))
            orders.bias[node] = factor * (bias if chance(state) < 0.5 else 1.0)
        reschedule(state, orders)
        trial, worst = energy(state)
        if trial > now + heat * np.log(chance(state)):
            now, broken = trial, worst
            keep(state)
        else:
            orders.bias[node] = bias
            undo(state)


@inline
def _rankable(state: State, orders: Orders) -> int:
    """Draw a node of the tree or the reserve, by preference one that gains much."""
    if not len(orders.reserve) or chance(state) < 0.5:
        return any_member(state)
    best = orders.reserve[pick(state, 0, len(orders.reserve))]
    while chance(state) < 0.8:
        arc = orders.reserve[pick(state, 0, len(orders.reserve))]
        best = arc if orders.gain[arc] > orders.gain[best] else best
    return int(state.head[best])


@inline
def _reshape(state: State, orders: Orders, heat: float) -> bool:
    """Make a move that looks good at the prices, if one turns up.

    Unless the order of the periods is kept, only a move that brings in a new arc counts.
    """
    for _ in range(MOST_TRIES):
        any_move(state)
        reshaped = orders.anchored and state.tally[0].changes > 0
        for at in range(state.tally[0].changes):
            arc = state.nodes[state.changes[at].node].arc
            reshaped |= arc >= 0 and arc != state.changes[at].arc
        if reshaped and priced_gain(state) > 20 * heat * np.log(chance(state)):
            return True
        undo(state)
    return False
