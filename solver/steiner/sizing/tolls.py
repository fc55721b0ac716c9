"""The bound that follows from some tolls, and how it would change with them.

Each town has a toll at each node of its circle, in each period: what it pays for a path to there.
It pays its own toll from the period in which it is connected, and each arc is offered the rise of
the toll along it. Every node then picks alone its arc in, a period, a size and the towns to carry,
or stays out. In a real plan each town's offers along its path cover its toll, so no plan earns
more than these picks together. docs/methods/sizes.md has the whole argument.
"""

from typing import NamedTuple

import numpy as np

from pipeplan.solver.arrays import Floats, Ints
from pipeplan.solver.kernels import Records, inner, kernel, record
from pipeplan.solver.steiner.sizing.circles import OUTSIDE, Circles

UNSIZED = NOWHERE = -1
LUMPY = 0.2  # an offer that weighs this share of a load is not taken in part
NEGLIGIBLE = 6.0  # temperatures under a node's best pick

TOWN = record(
    real=(
        "peak",
        "weight",  # in a pipe's load
        "credit",  # for the loss that it can bear
        "sharpness",  # an offer of one over this counts as fully made
        "pull",  # the bound's slope by the weight
    )
)
PICK = record(
    *("arc", "period", "size"),
    "end",  # of the offers that it takes, in their order; this one it takes in `part`
    *("settled", "whole"),  # an offer that it takes whole or not at all, or NOWHERE; and which
    real=("value", "part", "slope"),
)


class Market(NamedTuple):
    """What the arcs cost, and what each may be."""

    first_in: Ints
    amounts: Floats  # [arc, period, resource]
    rates: Floats  # likewise, of a unit of surcharge
    surcharge: Floats  # [arc, size], infinite where the size is not offered
    running: Floats  # [arc, size]
    running_factor: Floats
    km: Floats  # [arc]
    drag: Floats  # [arc, size]: it loses at least this times its load squared
    capacity: Floats  # [size]; a limit on the summed weights only where there is no drag
    windows: Ints  # [node, 2]: the earliest and latest period


class Picks(NamedTuple):
    """What the nodes pick: the best, or in shares those that come within a few temperatures."""

    slopes: Floats  # [row, period]: of the bound, by each toll
    built: Floats  # [arc, period]
    sizes: Floats  # [arc, size]
    taken: Floats  # [period, resource]


class _Desk(NamedTuple):
    """The working of one node. Its crossings count from its first."""

    offers: Floats  # [crossing, period]: for an arc that is built then
    total: Floats  # [period]
    carried: Floats  # [crossing, period]
    order: Ints  # [period, place]: each arc's crossings by what they offer for their weight
    ratios: Floats  # [place]
    town: Ints  # [crossing]
    picks: Records


@kernel
def bound_at(
    market: Market,
    circles: Circles,
    towns: Records,
    tolls: Floats,
    values: Floats,
    heat: Floats,
    picks: Picks,
) -> float:
    """Sum the best pick of each node at some `values` of the resources, and add to `picks`."""
    first_in, periods, most, ways = market.first_in, len(values), 1, 1
    for node in range(len(heat)):
        low, high = first_in[node], first_in[node + 1]
        most = max(most, circles.first_crossing[high] - circles.first_crossing[low])
        ways = max(ways, high - low)
    desk = _Desk(
        np.empty((most, periods)),
        np.empty(periods),
        np.empty((most, periods)),
        np.empty((periods, most), np.int64),
        np.empty(most),
        np.empty(most, np.int64),
        np.empty(2 * ways * periods * len(market.capacity), PICK),
    )
    bound = 0.0
    for node in range(len(heat)):
        best, count = _list_picks(market, circles, towns, tolls, values, desk, (node, heat[node]))
        bound += best
        whole = np.exp(-best / heat[node]) if market.windows[node, 1] == periods else 0.0
        for pick in desk.picks[:count]:
            lag = (best - pick.value) / heat[node]
            pick.value = np.exp(-lag) if lag < NEGLIGIBLE else 0.0
            whole += pick.value
        for pick in desk.picks[:count]:
            pick.value /= whole
        _note_picks(market, circles, towns, tolls, desk, picks, (node, count))
    return bound


@inner
def _list_picks(
    market: Market,
    circles: Circles,
    towns: Records,
    tolls: Floats,
    values: Floats,
    desk: _Desk,
    node_and_heat: tuple[int, float],
) -> tuple[float, int]:
    """List the picks of a node that come near the best. Return the best value, and the count."""
    (node, heat), periods, count = node_and_heat, len(values), 0
    best = 0.0 if market.windows[node, 1] == periods else -np.inf
    own, first = circles.own_row[node], circles.first_crossing[market.first_in[node]]
    for arc in range(market.first_in[node], market.first_in[node + 1]):
        low, high = circles.first_crossing[arc] - first, circles.first_crossing[arc + 1] - first
        _list_offers(circles, tolls, desk, first, low, high)
        owed = 0.0 if own == OUTSIDE else -towns[circles.town[own]].credit
        for period in range(periods - 1, market.windows[node, 0] - 1, -1):
            owed += tolls[own, period]
            value, rate = -owed, 0.0
            for resource in range(values.shape[1]):
                value += values[period, resource] * market.amounts[arc, period, resource]
                rate += values[period, resource] * market.rates[arc, period, resource]
            hopeless = not value + desk.total[period] > best - NEGLIGIBLE * heat
            if hopeless or period > market.windows[node, 1]:
                continue
            end = UNSIZED
            for size in range(len(market.capacity) if market.km[arc] > 0 else 1):
                pick = desk.picks[count]
                pick.value = value - market.running[arc, size] * market.running_factor[period]
                pick.value += market.surcharge[arc, size] * rate
                offered = market.surcharge[arc, size] < np.inf
                if not (offered and pick.value + desk.total[period] > best - NEGLIGIBLE * heat):
                    continue
                pick.arc, pick.period, pick.size = arc, period, size
                if market.km[arc] == 0:
                    pick.size, pick.value = UNSIZED, pick.value + desk.total[period]
                else:
                    end = _rank(towns, desk, period, low, high) if end == UNSIZED else end
                    bare, pick.settled, pick.whole = pick.value, NOWHERE, 0
                    lumpy = _fill(market, towns, desk, pick, low, end)
                    if lumpy and pick.value > best - NEGLIGIBLE * heat:
                        pick.value, pick.settled, count = bare, pick.end, count + 1
                        desk.picks[count] = pick
                        _fill(market, towns, desk, pick, low, end)
                        best, pick = max(best, pick.value), desk.picks[count]
                        pick.whole = 1
                        _fill(market, towns, desk, pick, low, end)
                best, count = max(best, pick.value), count + 1
    return best, count


@inner
def _list_offers(
    circles: Circles, tolls: Floats, desk: _Desk, first: int, low: int, high: int
) -> None:
    for period in range(len(desk.total)):
        desk.total[period] = 0.0
    for at in range(low, high):
        head, tail, offer = circles.head_row[first + at], circles.tail_row[first + at], 0.0
        desk.town[at] = circles.town[head]
        for period in range(len(desk.total) - 1, -1, -1):
            offer += max(tolls[head, period] - tolls[tail, period], 0.0)
            desk.offers[at, period] = offer
            desk.total[period] += offer


@inner
def _rank(towns: Records, desk: _Desk, period: int, low: int, high: int) -> int:
    """Sort the crossings that offer anything, the best for its weight first. Return their end."""
    end = low
    for at in range(low, high):
        if desk.offers[at, period] > 0:
            ratio, place = desk.offers[at, period] / towns[desk.town[at]].weight, end
            while place > low and desk.ratios[place - 1] < ratio:
                desk.ratios[place] = desk.ratios[place - 1]
                desk.order[period, place] = desk.order[period, place - 1]
                place -= 1
            desk.ratios[place], desk.order[period, place] = ratio, at
            end += 1
    return end


@inner
def _fill(market: Market, towns: Records, desk: _Desk, pick: Records, low: int, end: int) -> bool:
    """Take the best offers while the pipe has room, or while they pay for its loss.

    That costs the drag times the cube of the weights. The last offer may be taken in part: tell
    whether it is a lumpy one.
    """
    drag, capacity, load = market.drag[pick.arc, pick.size], market.capacity[pick.size], 0.0
    pick.end, pick.part, lumpy = end, 0.0, False
    if pick.whole:
        at = desk.order[pick.period, pick.settled]
        pick.value, load = pick.value + desk.offers[at, pick.period], towns[desk.town[at]].weight
    for place in range(low, end):
        at = desk.order[pick.period, place]
        town, offer = towns[desk.town[at]], desk.offers[at, pick.period]
        if place != pick.settled and _could_go_alone(town, offer, drag, capacity):
            more = load + town.weight
            if 3 * drag * more * more > desk.ratios[place] if drag else more > capacity:
                more = max(np.sqrt(desk.ratios[place] / (3 * drag)) if drag else capacity, load)
                pick.end, pick.part = place, (more - load) / town.weight
                pick.value, load = pick.value + pick.part * offer, more
                lumpy = pick.part > 0 and town.weight > LUMPY * load
                break
            pick.value, load = pick.value + offer, more
    pick.value, pick.slope = pick.value - drag * load**3, 3 * drag * load * load
    return lumpy


@inner
def _could_go_alone(town: Records, offer: float, drag: float, capacity: float) -> bool:
    return bool(town.peak <= capacity and offer > drag * town.weight**3)


@inner
def _note_picks(
    market: Market,
    circles: Circles,
    towns: Records,
    tolls: Floats,
    desk: _Desk,
    picks: Picks,
    node_and_count: tuple[int, int],
) -> None:
    """Add up a node's picks, whose values are shares by now."""
    (node, count), periods, at = node_and_count, len(desk.total), 0
    first = circles.first_crossing[market.first_in[node]]
    while at < count:
        arc = desk.picks[at].arc
        if not desk.picks[at].value:
            at += 1
            continue
        low, high = circles.first_crossing[arc] - first, circles.first_crossing[arc + 1] - first
        for crossing in range(low, high):
            for period in range(periods):
                desk.carried[crossing, period] = 0.0
        while at < count and desk.picks[at].arc == arc:
            pick, at = desk.picks[at], at + 1
            if pick.value:
                _note_pick(market, picks, pick, circles.own_row[node])
                _carry(market, towns, desk, pick, low, high)
        for crossing in range(low, high):
            head, tail = circles.head_row[first + crossing], circles.tail_row[first + crossing]
            sharpness, carried = towns[desk.town[crossing]].sharpness, 0.0
            for period in range(periods):
                carried += desk.carried[crossing, period]
                made = min(max((tolls[head, period] - tolls[tail, period]) * sharpness, 0.0), 1.0)
                picks.slopes[head, period] += carried * made
                picks.slopes[tail, period] -= carried * made


@inner
def _note_pick(market: Market, picks: Picks, pick: Records, own: int) -> None:
    arc, period, size = pick.arc, pick.period, max(pick.size, 0)
    picks.built[arc, period] += pick.value
    picks.sizes[arc, size] += pick.value
    for later in range(period, len(picks.taken)):
        picks.slopes[own, later] -= pick.value
    for resource in range(1, picks.taken.shape[1]):
        added = market.surcharge[arc, size] * market.rates[arc, period, resource]
        picks.taken[period, resource] += pick.value * (
            market.amounts[arc, period, resource] + added
        )


@inner
def _carry(market: Market, towns: Records, desk: _Desk, pick: Records, low: int, high: int) -> None:
    if pick.size == UNSIZED:
        for at in range(low, high):
            desk.carried[at, pick.period] += pick.value
        return
    drag, capacity = market.drag[pick.arc, pick.size], market.capacity[pick.size]
    if pick.whole:
        at = desk.order[pick.period, pick.settled]
        desk.carried[at, pick.period] += pick.value
        towns[desk.town[at]].pull -= pick.value * pick.slope
    for place in range(low, pick.end + (pick.part > 0)):
        at = desk.order[pick.period, place]
        town, share = towns[desk.town[at]], pick.value * (pick.part if place == pick.end else 1.0)
        offer = desk.offers[at, pick.period]
        if place != pick.settled and _could_go_alone(town, offer, drag, capacity):
            desk.carried[at, pick.period] += share
            town.pull -= share * pick.slope
