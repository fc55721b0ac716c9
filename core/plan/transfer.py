"""Carry a plan over to another layout of the same network.

Scenarios that are compared share the finest detail that any needs: more stages on long routes, and
links of their own for connections and taps. So a plan made for one alone has other ids.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pipeplan.core.case.case import Case
from pipeplan.core.case.layout import CONNECTION, GATE, TAP
from pipeplan.core.case.shortfalls import widths
from pipeplan.core.case.truck_plans import pipes_only, with_stations_of
from pipeplan.core.case.trucks import STATION
from pipeplan.core.plan.extension import Step, Tree
from pipeplan.solver.arrays import Floats
from pipeplan.solver.result import Plan

_SLIVER = 1e-9  # of a route's length


def transferred(plan: Plan, source: Case, target: Case) -> Plan:
    """Return the same work in the target's nodes and links.

    It is not checked: stages that are cut elsewhere can move spending into a year with no room.
    """
    whole, plan = plan, pipes_only(source.instance, plan)
    old, new = source.layout.links, target.layout.links
    old = old.assign(period=[plan.links.get(link, np.inf) for link in old.index])
    towns = {node: t for node, t in plan.nodes.items() if node in source.network.towns.index}
    if source.supply.feeds or target.supply.feeds:
        links, parts = _by_zone(plan, source, target, old)
    else:
        links, parts = _pipes(old, new, towns), [(old, new)]
        reached = _first_periods(links, new)
        tapped = old[old["kind"] == TAP].set_index("place")["period"].to_dict()
        for link, place, outlet in new.loc[new["kind"] == TAP, ["place", "end"]].itertuples():
            if (period := tapped.get(place, reached.get(outlet, np.inf))) < np.inf:
                links[link] = int(period)
    existing = target.layout.nodes["existing"]
    nodes = {node: t for node, t in _first_periods(links, new).items() if not existing[node]}
    sizes: dict[str, str] = {}
    for before, after in parts if target.instance.sizing else ():
        sizes |= _sizes(plan, source, before, after)
    return with_stations_of(whole.links, target.instance, Plan(nodes | towns, links, sizes=sizes))


def _pipes(old: pd.DataFrame, new: pd.DataFrame, towns: Mapping[str, int]) -> dict[str, int]:
    # Each stage is built in the period in which the last of its ground was covered.
    links = {link: int(under.max()) for link, under in _built_under(old, new)}
    hanging = new["end"][new["kind"] == CONNECTION]
    return links | {str(link): towns[town] for link, town in hanging.items() if town in towns}


def _by_zone(
    plan: Plan, source: Case, target: Case, old: pd.DataFrame
) -> tuple[dict[str, int], list[tuple[pd.DataFrame, pd.DataFrame]]]:
    """Move each branch to the zone of its supply. Also return both layouts' links, by zone."""
    new, nodes, tree = target.layout.links, source.layout.nodes, Tree(source.instance, plan)
    opening = set(old.index[old["kind"].isin([TAP, GATE])])
    by_entry: dict[tuple[str, str], list[Step]] = defaultdict(list)
    entry_of: dict[str, tuple[str, str]] = {}  # the root, and where the branch leaves the supply
    for feeder, step in tree.outwards():
        root, entry = entry_of.get(feeder, (feeder, feeder))
        entry_of[step.node] = root, step.node if step.link in opening else entry
        if step.link not in opening:
            by_entry[root, entry].append(step)
    outlets, links = _outlets(target), dict[str, int]()
    by_zone: dict[int, list[Step]] = defaultdict(list)
    spots = outlets[["lon", "lat"]].to_numpy(dtype=float)
    for (root, entry), steps in by_entry.items() if len(outlets) else ():
        apart = np.linalg.norm(spots - nodes.loc[entry, ["lon", "lat"]].to_numpy(float), axis=1)
        another = outlets["source"] != (nodes["source"][root] if source.supply.feeds else "")
        outlet = outlets.iloc[np.lexsort((another, apart.round(9)))[0]]
        by_zone[outlet["zone"]] += steps
        first = min(plan.links[step.link] for step in steps)
        links |= {link: min(first, links.get(link, first)) for link in outlet["links"]}
    parts = []
    for zone, steps in by_zone.items():
        ours = old.index.isin([step.link for step in steps])
        zones = old.get("zone", pd.Series(0, old.index))  # runs of earlier releases have none
        before = old.assign(period=old["period"].where(ours, np.inf))[zones.isin(zones[ours])]
        after = new[new["zone"] == zone]
        towns = {step.node: plan.nodes[step.node] for step in steps}
        for _, copy in before.groupby(zones):
            links |= _pipes(copy, after, towns)
            parts.append((copy, after))
    return links, parts


def _outlets(case: Case) -> pd.DataFrame:
    """List the nodes from which new pipe may leave a supply, with the `links` that open each."""
    nodes, links = case.layout.nodes, case.layout.links
    opening = links[links["kind"].isin([TAP, GATE])]
    gates = {end: link for link, end in opening["end"][opening["kind"] == GATE].items()}
    last = opening[~opening["end"].isin(opening["start"][opening["start"].isin(list(gates))])]
    ways = [[*filter(None, [gates.get(start), link])] for link, start in last["start"].items()]
    behind = nodes.loc[last["end"]].assign(source=last["source"].to_numpy())
    leaving = links[links["kind"] != STATION]
    used = nodes.index.isin(leaving[["start", "end"]].to_numpy().ravel())
    direct = nodes[nodes["existing"] & used & ~nodes.index.isin(opening["start"])]
    outlets = pd.concat([behind, direct]).reset_index(drop=True)
    return outlets.assign(links=pd.Series([*ways, *[()] * len(direct)], dtype=object))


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
        for link, start, end in zip(after.index, *_spans(after), strict=True) if len(after) else ():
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
