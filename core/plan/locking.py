"""Lock the first years of a plan as built."""

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.findings import Finding
from pipeplan.core.base.language import tr
from pipeplan.core.case.case import Case, varied
from pipeplan.core.case.layout import GATE, TAP
from pipeplan.core.case.rules.built import km_of
from pipeplan.core.case.truck_plans import completed
from pipeplan.core.case.trucks import STATION, towns_of
from pipeplan.core.network.paths import stored
from pipeplan.core.plan.loads import link_sources
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.trucking import ways
from pipeplan.core.scenario.rules import Built
from pipeplan.core.scenario.scenario_file import Draft, draft_of, scenario_of
from pipeplan.solver.result import Plan
from pipeplan.solver.steiner.instance import Instance


def built_until(outcome: Outcome, year: int) -> Draft:
    """Return the `built` table for a plan's years up to one, with what was locked before.

    A period is locked as a whole. An earlier year than before unlocks the years after it.
    """
    case, horizon = outcome.case, outcome.case.scenario.horizon
    last = horizon.period(year)
    until = horizon.year(last + 1) - 1
    before = case.scenario.built or Built(until=horizon.year(1) - 1)
    if outcome.result.plan is None and until > before.until:
        raise InputError(
            Fault("", "built", tr("There is no plan to lock."), tr("Find a plan first."))
        )
    routes = [
        entry.model_dump(exclude_none=True) | {"km": km_of(case.network, entry)}
        for entry in before.routes
        if entry.year <= until
    ]
    taps = [entry.model_dump(exclude_none=True) for entry in before.taps if entry.year <= until]
    towns = {
        key: entry.model_dump(exclude_none=True)
        for key, entry in before.towns.items()
        if entry.year <= until
    }

    stations = {
        key: each.model_dump(exclude_none=True)
        for key, each in before.stations.items()
        if each.year <= until
    }

    periods = pd.Series(ways(case, outcome.plan)[1], case.network.towns.index)
    for town, period in periods[periods.between(1, last)].items():
        towns[str(town)] = {"year": horizon.year(period), "spend": 0.0}
    links = outcome.links.assign(
        source=link_sources(case, outcome.links), town=towns_of(outcome.links)
    )
    for link in links[links["period"] <= last].to_dict("records"):
        work = {"year": horizon.year(link["period"]), "spend": float(f"{link['spend']:.12g}")}
        work |= {"source": link["source"]} if link["source"] else {}
        path = [stored(point) for point in link["path"]]
        if link["route"] >= 0:
            name, km = case.network.routes[link["route"]].key, float(f"{link['km']:.12g}")
            size = {"size": link["size"]} if link.get("size") else {}
            routes.append(work | {"name": name, "km": km, **size, "path": path})
        elif link["kind"] in {TAP, GATE}:
            taps.append(work | {"at": path[0]})
        else:
            (stations if link["kind"] == STATION else towns)[link["town"]] = work
    others = {key: part for key, part in (("taps", taps), ("stations", stations)) if part}
    return {"until": until, "routes": routes, "towns": towns} | others


def warnings_of_locking(case: Case, built: Draft) -> list[Finding]:
    """Return the warnings that a `built` table would add, such as of edits that it defies."""
    scenario = scenario_of(draft_of(case.scenario) | {"built": built}, "")
    (locked,) = varied(case, [scenario])
    known = {finding.text for finding in case.findings}
    return [each for each in locked.findings if each.warning and each.text not in known]


def still_to_do(plan: Plan, instance: Instance) -> Plan:
    """Return a plan without what an instance has as built, so that it can start the new search."""
    new = {node for node, old in zip(instance.node_ids, instance.existing, strict=True) if not old}
    left = Plan(
        {node: period for node, period in plan.nodes.items() if node in new},
        {link: period for link, period in plan.links.items() if link in instance.link_index},
        sizes={link: size for link, size in plan.sizes.items() if link in instance.link_index},
    )
    return completed(instance, left)
