"""Carry a plan over to another layout of the same network.

Scenarios that are compared share the finest detail that any needs: more stages on long routes, and
links of their own for connections and taps. So a plan made for one alone has other ids.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeplan.core.case.case import Case
from pipeplan.core.case.shortfalls import widths
from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Plan

_SLIVER = 1e-9  # of a route's length


def transferred(plan: Plan, source: Case, target: Case) -> Plan:
    """Return the same work in the target's nodes and links.

    It is not checked: stages that are cut elsewhere can move spending into a year with no room.
    """
    old, new = source.layout.links, target.layout.links
    old = old.assign(period=[plan.links.get(link, np.inf) for link in old.index])
    towns = {node: t for node, t in plan.nodes.items() if node in source.network.towns.index}
    # Each stage is built in the period in which the last of its ground was covered.
    links = {link: int(under.max()) for link, under in _built_under(old, new)}
    hanging = new["end"][new["kind"] == "town connection"]
    links |= {str(link): towns[town] for link, town in hanging.items() if town in towns}

    reached = _first_periods(links, new)
    tapped = old[old["kind"] == "new tap"].set_index("place")["period"].to_dict()
    for link, place, outlet in new.loc[new["kind"] == "new tap", ["place", "end"]].itertuples():
        if (period := tapped.get(place, reached.get(outlet, np.inf))) < np.inf:
            links[link] = int(period)
    existing = target.layout.nodes["existing"]
    nodes = {node: t for node, t in _first_periods(links, new).items() if not existing[node]}
    sizes = _sizes(plan, source, old, new) if target.instance.sizing else {}
    return Plan(nodes | towns, links, sizes=sizes)


def _sizes(plan: Plan, source: Case, old: pd.DataFrame, new: pd.DataFrame) -> dict[str, str]:
    """Give each stage the largest size that lay on its ground."""
    if (sizing := source.instance.sizing) is None:
        return {}
    width = dict(zip(sizing.size_index, widths(sizing).tolist(), strict=True))
    return {
        link: max((plan.sizes[each] for each in under.index), key=width.__getitem__)
        for link, under in _built_under(old[old["km"] > 0], new)
    }


def _built_under(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[str, "pd.Series[float]"]]:
    """Yield each new stage whose ground is all covered, with the periods of the old ones there."""
    for route in old["route"][(old["route"] >= 0) & (old["period"] < np.inf)].unique():
        before, after = old[old["route"] == route], new[new["route"] == route]
        starts, ends = _spans(before)
        for link, start, end in zip(after.index, *_spans(after), strict=True):
            under = before["period"][(starts < end - _SLIVER) & (ends > start + _SLIVER)]
            if under.max() < np.inf:
                yield link, under


def _spans(stages: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return the shares of a route at which its stages start and end."""
    sizes = stages["km"].to_numpy(dtype=float).clip(min=_SLIVER)
    marks = np.append(0, sizes.cumsum()) / sizes.sum()
    return marks[:-1], marks[1:]


def _first_periods(links: dict[str, int], layout: pd.DataFrame) -> dict[str, int]:
    """Return the period in which some links first touch each node."""
    latest_first = sorted(links, key=links.__getitem__, reverse=True)
    return {layout[end][link]: links[link] for link in latest_first for end in ("start", "end")}
