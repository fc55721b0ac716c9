"""The cheapest ways over a grid of cells, and along lines that are laid over it.

Positions are in cells: (0.5, 0.5) is the middle of the first, and x counts columns. The nodes are
the cells, row by row, and after them any number of free points.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.kernels import inner, kernel

STRIDE = 3  # the 32 moves within it overstate a straight way by at most 1.3 %
SHARING = 0.995  # of its cost, for a move that an earlier way has made. So ways run together
_ROUNDING = 1e-6

Cells = NDArray[np.float32]


class Grid(NamedTuple):
    """What each cell costs. The outer `STRIDE` rows and columns must be barred."""

    weight: Cells  # [row, column]: for a cell's width within it; infinite where it is barred
    toll: Cells  # [row, column]: half of any change in it is paid


class Extras(NamedTuple):
    """The free points, and the arcs that are no move from cell to cell, by their tails."""

    points: Floats  # [point, 2]
    first: NDArray[np.int32]  # [node + 1]
    head: Ints
    cost: Floats


class _Moves(NamedTuple):
    """The moves from a cell, and the cells that each passes, as offsets among the nodes."""

    to: Ints  # [move]; the opposite of move k is the k-th from the end
    first: Ints  # [move + 1]
    passed: Ints
    length: Floats  # within each that is passed


class _Marks(NamedTuple):
    """What the searches know of each node."""

    cost: Floats
    before: NDArray[np.int32]
    seen: NDArray[np.int32]  # twice the number of the last search that did, and 1 more if settled
    made: NDArray[np.uint32]  # a bit for each move from it that a way has made


class Router:
    """Finds ways one after another. Each prefers the moves of those before it."""

    def __init__(self, grid: Grid, extras: Extras, least_weight: float) -> None:
        self._grid, self._extras, self._floor = grid, extras, SHARING * least_weight
        self._moves, self._searches = _moves(grid.weight.shape[1]), 0
        count = len(extras.first) - 1
        kinds = np.float64, np.int32, np.int32, np.uint32
        self._marks = _Marks(*(np.zeros(count, kind) for kind in kinds))  # type: ignore[arg-type]

    def way(self, start: int, goal: int) -> Ints:
        """Return the nodes of the cheapest way, or none if there is no way."""
        self._searches += 1
        parts = self._grid, self._extras, self._moves, self._marks
        return _search(*parts, 2 * self._searches, start, goal, self._floor)

    def straightened(self, way: Ints) -> Floats:
        """Return [vertex, 2] of a way, with straight lines wherever they cost no more."""
        return _straightened(self._grid, self._extras, way)


def _moves(width: int) -> _Moves:
    span = range(-STRIDE, STRIDE + 1)
    steps = [(x, y) for y in span for x in span if math.gcd(x, y) == 1]
    passed, lengths, first = [], [], [0]
    for x, y in steps:
        borders = {(k + 0.5) / abs(side) for side in (x, y) for k in range(abs(side))}
        shares = np.array(sorted({0, 1, *borders}))
        middles = (shares[:-1] + shares[1:]) / 2
        passed += (np.rint(middles * y) * width + np.rint(middles * x)).tolist()
        lengths += (np.diff(shares) * math.hypot(x, y)).tolist()
        first.append(len(passed))
    to = np.array([y * width + x for x, y in steps], np.int64)
    return _Moves(to, np.array(first, np.int64), np.array(passed, np.int64), np.array(lengths))


@inner
def _position(grid: Grid, extras: Extras, node: int) -> tuple[float, float]:
    if node >= grid.weight.size:
        return extras.points[node - grid.weight.size, 0], extras.points[node - grid.weight.size, 1]
    row, column = divmod(node, grid.weight.shape[1])
    return column + 0.5, row + 0.5


@inner
def _line_cost(grid: Grid, x: float, y: float, end_x: float, end_y: float) -> float:
    """Add up the cells that a straight line passes."""
    across, down = end_x - x, end_y - y
    column, row = int(x), int(y)
    length, cost, share = math.hypot(across, down), 0.0, 0.0
    toll = grid.toll[row, column]
    while share < 1:
        leaves_x = (column + (across > 0) - x) / across if across else math.inf
        leaves_y = (row + (down > 0) - y) / down if down else math.inf
        leaves = min(leaves_x, leaves_y, 1.0)
        if leaves > share + 1e-12:  # else it only touches a corner
            cost += (leaves - share) * length * grid.weight[row, column] if length else 0.0
            cost += abs(grid.toll[row, column] - toll) / 2
            toll = grid.toll[row, column]
        share = leaves
        if leaves_x <= leaves_y:
            column += 1 if across > 0 else -1
        else:
            row += 1 if down > 0 else -1
    return cost


@kernel
def line_costs(grid: Grid, starts: Floats, ends: Floats) -> Floats:
    """Return the cost of the straight lines between pairs of [line, 2] within the grid."""
    costs = np.empty(len(starts))
    for k in range(len(starts)):
        costs[k] = _line_cost(grid, starts[k, 0], starts[k, 1], ends[k, 0], ends[k, 1])
    return costs


@kernel
def _search(  # noqa: PLR0913, PLR0917
    grid: Grid,
    extras: Extras,
    moves: _Moves,
    marks: _Marks,
    mark: int,
    start: int,
    goal: int,
    floor: float,
) -> Ints:
    """Search by A*, where no way costs less than `floor` for each cell's width."""
    weight, toll = grid.weight.ravel(), grid.toll.ravel()
    costs, before, seen, made = marks
    goal_x, goal_y = _position(grid, extras, goal)
    costs[start], before[start], seen[start] = 0, -1, mark
    waiting = [(0.0, start)]

    def reach(node: int, cost: float, tail: int) -> None:
        if cost < math.inf and (seen[node] < mark or (seen[node] == mark and cost < costs[node])):
            costs[node], before[node], seen[node] = cost, tail, mark
            x, y = _position(grid, extras, node)
            ahead = math.sqrt((x - goal_x) ** 2 + (y - goal_y) ** 2)
            heapq.heappush(waiting, (cost + floor * ahead, node))

    while waiting and seen[goal] <= mark:
        node = heapq.heappop(waiting)[1]
        if seen[node] > mark:
            continue
        seen[node] = mark + 1
        for arc in range(extras.first[node], extras.first[node + 1]):
            reach(extras.head[arc], costs[node] + extras.cost[arc], node)
        for move in range(len(moves.to) if node < len(weight) else 0):
            if seen[node + moves.to[move]] <= mark:
                cost, last = 0.0, toll[node]
                for k in range(moves.first[move], moves.first[move + 1]):
                    cell = node + moves.passed[k]
                    cost += moves.length[k] * weight[cell] + abs(toll[cell] - last) / 2
                    last = toll[cell]
                cost *= SHARING if made[node] >> move & 1 else 1.0
                reach(node + moves.to[move], costs[node] + cost, node)

    way = [goal]
    while seen[goal] > mark and way[-1] != start:
        way.append(int(before[way[-1]]))
        _note_move(moves, marks, way[-1], way[-2], len(weight))
    return np.array(way[::-1] if seen[goal] > mark else way[:0])


@inner
def _note_move(moves: _Moves, marks: _Marks, tail: int, head: int, cells: int) -> None:
    for move in range(len(moves.to)):
        if max(tail, head) < cells and moves.to[move] == head - tail:
            marks.made[tail] |= 1 << move
            marks.made[head] |= 1 << (len(moves.to) - 1 - move)


@kernel
def _straightened(grid: Grid, extras: Extras, way: Ints) -> Floats:
    """Split a way at its farthest point again and again, and then undo each split that can go."""
    points = np.empty((len(way), 2))
    for k in range(len(way)):
        points[k, 0], points[k, 1] = _position(grid, extras, way[k])
    spans, halves = [(0, len(way) - 1)], [0]
    for first, last in spans:
        halves.append(len(spans))
        if last > first + 1:
            middle = _farthest(points, first, last)
            spans.append((first, middle))
            spans.append((middle, last))
    costs = np.empty(len(spans))
    kept: Bools = np.ones(len(way), np.bool_)
    for span in range(len(spans) - 1, -1, -1):
        first, last = spans[span]
        line = _line_cost(
            grid, points[first, 0], points[first, 1], points[last, 0], points[last, 1]
        )
        if last == first + 1:
            costs[span] = _step_cost(extras, way[first], way[last], line)
            continue
        costs[span] = costs[halves[span + 1]] + costs[halves[span + 1] + 1]
        if line <= costs[span] * (1 + _ROUNDING):
            costs[span] = line
            kept[first + 1 : last] = False
    return points[np.flatnonzero(kept)]


@inner
def _step_cost(extras: Extras, tail: int, head: int, cost: float) -> float:
    for arc in range(extras.first[tail], extras.first[tail + 1]):
        if extras.head[arc] == head:
            cost = min(cost, extras.cost[arc])
    return cost


@inner
def _farthest(points: Floats, first: int, last: int) -> int:
    """Find the point that is farthest from the line between two; on a straight way, the middle."""
    across, down = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    farthest, most = (first + last) // 2, _ROUNDING
    for k in range(first + 1, last):
        x, y = points[k, 0] - points[first, 0], points[k, 1] - points[first, 1]
        if abs(x * down - y * across) > most:
            farthest, most = k, abs(x * down - y * across)
    return farthest
