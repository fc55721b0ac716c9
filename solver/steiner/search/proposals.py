"""Choose moves at random."""

from pipeplan.solver.kernels import inner
from pipeplan.solver.steiner.search.moves import attract, connect, postpone, restart_at
from pipeplan.solver.steiner.search.state import NONE, State, chance, never, pick, put, rooted

FAR = 10  # hops
SMALL = 8  # members


@inner
def any_member(state: State) -> int:
    """Draw a node of the tree; the root only if there is no other."""
    count = state.tally[0].members
    return int(state.members[pick(state, 1, count) if count > 1 else 0])


@inner
def any_move(state: State) -> None:
    """Extend, reroute, bring forward, put off or restart. It may change nothing."""
    kind, index = chance(state), any_member(state)
    node = state.nodes[index]
    if kind < 0.4 or node.arc == NONE:
        _extend(state)
    elif kind < 0.6:
        connect(state, index, node.period, _reach(state))
    elif kind < 0.72:
        if node.period > 0:
            period = pick(state, 0, node.period) if chance(state) < 0.25 else node.period - 1
            _bring(state, index, period, _reach(state) + 2)
    elif kind < 0.95 or rooted(state):
        _put_off(state, index)
    elif kind < 0.96:
        _start_afresh(state)
    elif node.period == 0 and node.parent != len(state.nodes) - 1:
        restart_at(state, index)


@inner
def follow_up(state: State, broken: int) -> None:
    """Make room in the row that the last move broke, or else use the room that it made."""
    for _ in range(0 if broken == NONE else 16):
        index = any_member(state)
        node, at = state.nodes[index], 0
        if node.arc == NONE:
            break
        while (
            state.terms[node.period, at].row != NONE and state.terms[node.period, at].row != broken
        ):
            at += 1
        if state.terms[node.period, at].sign > 0 and (node.child == NONE or chance(state) < 0.3):
            _put_off(state, index)
            return
    _extend(state)


@inner
def _reach(state: State) -> int:
    """Draw how many nodes to search for a path: mostly a few, now and then very many."""
    return int((chance(state) + 1e-5) ** -0.5 + 0.01)


@inner
def _extend(state: State) -> None:
    """Connect a node outside the tree: a neighbour, one a little further, or any that earns."""
    nodes, root, near = state.nodes, len(state.nodes) - 1, any_member(state)
    if rooted(state) and chance(state) < 0.1:
        near = root
    node, period, hops = near, nodes[near].period, 0
    if chance(state) < 0.05:
        node, hops = state.targets[pick(state, 0, len(state.targets))], FAR
    while hops == 0 or (hops < FAR and chance(state) < 0.3):
        if state.first_out[node] == state.first_out[node + 1]:
            return
        arc = state.exits[pick(state, state.first_out[node], state.first_out[node + 1])]
        if period == never(state):  # an unrooted tree is empty, and this arc starts it
            put(state, state.head[arc], arc, 0)
            return
        node, hops = state.head[arc], hops + 1
    if nodes[node].period <= period:
        return
    if near == root or chance(state) < 0.5:
        period = pick(state, period, nodes[node].period)
    if _bring(state, node, period, _reach(state) * hops) and chance(state) < 0.2:
        _retire_rival(state, node)


@inner
def _start_afresh(state: State) -> None:
    """Give up a small unrooted tree, and start at any node."""
    root = len(state.nodes) - 1
    if state.tally[0].members <= SMALL:
        while state.tally[0].members > 1:
            put(state, state.members[1], NONE, never(state))
        arc = state.exits[pick(state, state.first_out[root], state.first_out[root + 1])]
        put(state, state.head[arc], arc, 0)
        if chance(state) < 0.7:
            _extend(state)


@inner
def _retire_rival(state: State, node: int) -> None:
    """Put off a node two arcs from a new one, whose children the new one may now serve."""
    for _ in range(2):
        if state.first_in[node] < state.first_in[node + 1]:
            node = state.tail[pick(state, state.first_in[node], state.first_in[node + 1])]
    if state.nodes[node].arc != NONE:
        _put_off(state, node)


@inner
def _bring(state: State, node: int, period: int, reach: int) -> bool:
    """Connect a node earlier, and mostly let the new path take on its neighbours."""
    count = connect(state, node, period, reach)
    if count and chance(state) < 0.75:
        greed = 1.0 if chance(state) < 0.5 else 0.6
        for at in range(count - 1):
            attract(state, state.work[2 * at], greed)
        while node != NONE:
            node = attract(state, node, greed)
            if chance(state) < 0.5:
                break
    return count > 0


@inner
def _put_off(state: State, index: int) -> None:
    node = state.nodes[index]
    period = never(state) if chance(state) < 0.45 else node.period + 1
    if chance(state) < 0.15:
        period = pick(state, node.period + 1, never(state) + 1)
    if rooted(state) or node.parent != len(state.nodes) - 1:
        postpone(state, index, period, int(min(3 / (chance(state) + 1e-3), 500)))
    elif node.child == NONE:
        put(state, index, node.arc, never(state))
