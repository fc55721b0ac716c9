"""Cuts that say: whole links, not shares of them, must carry what leaves a set of places.

The open capacity out of a set is at least the demand out of it. The relaxation meets that with a
part of a large link. Mixed-integer rounding (Marchand and Wolsey 2001) of the row forbids this.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Bools, Floats, Ints
from pipeplan.solver.flows.network import IN, OUT, ArcArrays
from pipeplan.solver.kernels import inner, kernel

CARRIED = 1 - 1e-5  # of a demand: a design that passes the checker may lack a few millionths
LEAST_REST = 1e-4  # of the divisor; a smaller remainder would magnify rounding errors
OPEN_FROM = 0.5, 0.9, 2.0  # shares from which a link is taken as open, and its closing counts
USED = 0.02


class Scene(NamedTuple):
    """One period of the relaxation."""

    net: ArcArrays
    demand: Floats  # [commodity]
    shares: Floats  # [link]
    is_free: Bools  # [link]: open in every design that matters


class _Bench(NamedTuple):
    inside: Bools  # [node]
    gain: Floats  # [node]
    links: Ints  # those that leave the set, and are not free
    sizes: Floats  # their capacities
    row: Floats  # [link + 1]: the deepest cut so far, and then its right-hand side


@kernel
def deepest_cuts(scene: Scene, starts: Ints, noise: Floats, rows: Floats) -> Floats:
    """From each start, write the deepest cut that is found, and return how deep each is.

    A row holds the links' factors, and then the least that their sum can be.
    """
    nodes, links = noise.shape[1], len(scene.shares)
    inside, best = np.empty(nodes, np.bool_), np.empty(nodes, np.bool_)
    gain, sizes, crossing = np.empty(nodes), np.empty(links), np.empty(links, np.int64)
    depths = np.zeros(len(starts))
    for at in range(len(starts)):
        bench = _Bench(inside, gain, crossing, sizes, rows[at])
        depths[at] = _search(scene, bench, best, starts[at], noise[at])
    return depths


@inner
def _search(scene: Scene, bench: _Bench, best: Bools, start: int, noise: Floats) -> float:
    """Grow a set along its tightest border. Then move single places across the best border."""
    inside, depth = bench.inside, 0.0
    for node in range(len(inside)):
        inside[node] = best[node] = node == start
    for _ in range(len(inside) - 1):
        found = _either_way(scene, bench, depth)
        if found > depth:
            depth = found
            for node in range(len(inside)):
                best[node] = inside[node]
        place = _next_place(scene, bench, noise)
        if place < 0:
            break
        inside[place] = True
    for node in range(len(inside)):
        inside[node] = best[node]
    for node in range(len(inside)):
        inside[node] = not inside[node]
        found = _either_way(scene, bench, depth)
        if found > depth:
            depth = found
        else:
            inside[node] = not inside[node]
    return depth


@inner
def _next_place(scene: Scene, bench: _Bench, noise: Floats) -> int:
    """Return the neighbour whose joining leaves the least spare capacity on the border, or -1."""
    net, inside, gain = scene.net, bench.inside, bench.gain
    for node in range(len(gain)):
        gain[node] = 0.0
    whole = 0.0
    for k in range(len(scene.demand)):
        _weigh(bench, net.trips[OUT, k], net.trips[IN, k], -scene.demand[k])
        whole += scene.demand[k]
    for arc in range(len(net.link)):
        tail, head = net.ends[OUT, arc], net.ends[IN, arc]
        room = min(net.capacity[arc], whole) * scene.shares[net.link[arc]]
        _weigh(bench, tail, head, room * noise[tail] * noise[head])
    place = -1
    for arc in range(len(net.link)):
        tail, head = net.ends[OUT, arc], net.ends[IN, arc]
        outer = head if inside[tail] else tail
        if inside[tail] != inside[head] and (place < 0 or gain[outer] > gain[place]):
            place = outer
    return place


@inner
def _weigh(bench: _Bench, one: int, other: int, amount: float) -> None:
    bench.gain[one] += amount if bench.inside[other] else -amount
    bench.gain[other] += amount if bench.inside[one] else -amount


@inner
def _either_way(scene: Scene, bench: _Bench, depth: float) -> float:
    return _round(scene, bench, IN, _round(scene, bench, OUT, depth))


@inner
def _round(scene: Scene, bench: _Bench, way: int, depth: float) -> float:
    """Try several roundings of the row for one way across. Keep any that is deeper."""
    need, count = _border(scene, bench, way)
    if need <= 0 or not count:
        return depth
    for at in range(count):
        bench.sizes[at] = min(bench.sizes[at], need)
    for open_from in OPEN_FROM:
        largest = largest_used = 0.0
        for at in range(count):
            largest = max(largest, bench.sizes[at])
            if USED < scene.shares[bench.links[at]] < open_from:
                largest_used = max(largest_used, bench.sizes[at])
        depth = _divide(scene, bench, count, need, open_from, largest, depth)
        if 0 < largest_used < largest:
            depth = _divide(scene, bench, count, need, open_from, largest_used, depth)
    return depth


@inner
def _border(scene: Scene, bench: _Bench, way: int) -> tuple[float, int]:
    """List the links across, but the free ones. Return what they must carry, and their number."""
    net, inside, need, count = scene.net, bench.inside, 0.0, 0
    for k in range(len(scene.demand)):
        if inside[net.trips[way, k]] and not inside[net.trips[1 - way, k]]:
            need += CARRIED * scene.demand[k]
    for arc in range(len(net.link) if need else 0):
        if inside[net.ends[way, arc]] and not inside[net.ends[1 - way, arc]]:
            if scene.is_free[net.link[arc]]:
                need -= net.capacity[arc]
            else:
                bench.links[count], bench.sizes[count] = net.link[arc], net.capacity[arc]
                count += 1
    return need, count


@inner
def _divide(
    scene: Scene,
    bench: _Bench,
    count: int,
    need: float,
    open_from: float,
    divisor: float,
    depth: float,
) -> float:
    """Round the row in units of a divisor. Keep the cut if it is deeper, and return the depth."""
    for at in range(count):
        need -= bench.sizes[at] * (scene.shares[bench.links[at]] >= open_from)
    least = np.ceil(need / divisor)
    rest = need - (least - 1) * divisor
    if rest <= LEAST_REST * divisor:
        return depth
    met = square = 0.0
    for at in range(count):
        share = scene.shares[bench.links[at]]
        factor = _factor(bench.sizes[at], share >= open_from, divisor, rest)
        least += factor * (share >= open_from)
        met, square = met + factor * share, square + factor * factor
    if not square or (least - met) / square**0.5 <= depth:
        return depth
    for link in range(len(scene.shares)):
        bench.row[link] = 0.0
    for at in range(count):
        is_open = scene.shares[bench.links[at]] >= open_from
        bench.row[bench.links[at]] = min(_factor(bench.sizes[at], is_open, divisor, rest), least)
    bench.row[-1] = least
    return float((least - met) / square**0.5)


@inner
def _factor(size: float, is_open: bool, divisor: float, rest: float) -> float:  # noqa: FBT001
    """Return what a link counts for, where the rest of the need counts as one."""
    sign = -1.0 if is_open else 1.0
    wholes = np.floor(sign * size / divisor)
    return float(sign * (wholes + min((sign * size - wholes * divisor) / rest, 1.0)))
