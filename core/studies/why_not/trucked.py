"""Why a town has trucks, and what a pipe would add to them."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.truck_plans import completed
from pipeplan.core.case.trucks import HANDOVER_ID, STATION_ID, Trucking
from pipeplan.core.plan.extension import Extension, extensions
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.truck_tables import against_pipe
from pipeplan.solver.result import Plan


def _facts(outcome: Outcome, town: str) -> dict[Hashable, Any]:
    return outcome.towns.loc[[town]].to_dict("records")[0]


def why_trucked(outcome: Outcome, town: str) -> list[str]:
    """Say when a town has trucks and pipe, and what each is worth."""
    case, facts, currency = outcome.case, _facts(outcome, town), outcome.currency
    own, horizon = Trucking(case.scenario, case.network.towns.loc[[town]]), case.scenario.horizon
    said = [
        tr(
            "{name} is served by truck from {year}, over {length} from {supply}.",
            name=case.network.titles[town],
            year=int(facts["year"]),
            length=length(facts["road_km"]),
            supply=facts["loaded_at"],
        )
    ]
    if pd.notna(facts["station_in"]):
        said.append(tr("Its station is locked as built."))
    else:
        t = facts["truck_period"] - 1
        said.append(
            tr(
                "In present value it earns {margin}, against {station} for its station and "
                "connection, and {trucking} of trucking if no pipe came.",
                margin=money(own.revenue[0, t], currency),
                station=money(own.station[t] + own.connection[0, t], currency),
                trucking=money(own.cost[0, t], currency),
            )
        )
    if not (period := facts["pipe_period"]):
        return [*said, *against_pipe(outcome, town)]
    saved = money(own.cost[0, period - 1], currency)
    text = tr(
        "The pipe follows in {when}, and saves {saved} of trucking.",
        when=horizon.label(period),
        saved=saved,
    )
    return [*said, text]


def why_no_trucks(outcome: Outcome, town: str) -> list[str]:
    """Say why trucks do not serve a town that is left out."""
    case, facts = outcome.case, _facts(outcome, town)
    if not (trucks := case.scenario.trucks) or pd.isna(facts["road_km"]):
        return []
    if not facts["in_range"]:
        text = marked("It is {distance} from the nearest supply, and trucks go only {most}.")
        return [tr(text, distance=length(facts["road_km"]), most=length(trucks.range_km or 0))]
    own = Trucking(case.scenario, case.network.towns.loc[[town]])
    if not len(gains := (own.gain[0] - own.station)[case.scenario.locked_periods :]):
        return []
    text = marked(
        "Trucks would add {amount} to the NPV by themselves, so a limit keeps them away, or else "
        "the plan can be bettered."
        if gains.max() > 0
        else "Even in their best year, trucks would take {amount} off the NPV."
    )
    return [tr(text, amount=money(abs(gains.max()), outcome.currency))]


def ways_by_pipe(case: Case, plan: Plan, town: str, by: int) -> list[Extension]:
    """List a plan's `extensions` to a town, with what its trucks and others' gain or lose by it."""
    if not case.scenario.trucks:
        return extensions(case.instance, plan, town, by)
    instance, station, start = case.instance, STATION_ID + town, plan
    if station in plan.links and HANDOVER_ID + town not in instance.link_index:  # never both
        start = replace(
            plan,
            nodes={node: t for node, t in plan.nodes.items() if node != town},
            links={link: t for link, t in plan.links.items() if link != station},
        )
    ways, mains = [], Trucking(case.scenario, case.network.towns.loc[[town]]).connection[0]
    for way in extensions(instance, start, town, by):
        whole = completed(instance, way.plan)
        change = _gas(case, whole) - _gas(case, plan)
        paid = mains[way.period - 1] * (
            station in plan.links and town not in start.nodes
        )  # already, with the station
        revenue, cost = way.revenue + change - paid, way.cost - paid
        ways.append(way._replace(plan=whole, revenue=revenue, cost=cost))
    return sorted(ways, key=lambda way: -way.gain)


def _gas(case: Case, plan: Plan) -> float:
    """Return the part of a plan's NPV that its stations and the towns' second nodes make."""
    towns, total = case.network.towns, 0.0
    for prefix in (STATION_ID, HANDOVER_ID):
        periods = {k.removeprefix(prefix): t for k, t in plan.links.items() if k.startswith(prefix)}
        own = Trucking(case.scenario, towns.loc[list(periods)])
        gain = own.gain - own.station * (prefix == STATION_ID)
        total += sum(gain[row, t - 1] for row, t in enumerate(periods.values()))
    return total
