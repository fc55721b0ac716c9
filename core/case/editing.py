"""Turn a change to some towns or routes into the draft's new tables, altering nothing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.geodesy import SHORTEST, length_km
from pipeplan.core.base.headings import LENGTH, in_money
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import amount, length, money
from pipeplan.core.case.case import Case
from pipeplan.core.case.rules.routes import marker, route_at
from pipeplan.core.case.staging import route_costs
from pipeplan.core.network.network import Network
from pipeplan.core.network.recent import network_of
from pipeplan.core.scenario.rules import Decision
from pipeplan.core.scenario.scenario_file import Draft

Change = Mapping[str, Any]  # keys of an edit, and their new values; None takes one away
Point = tuple[float, float, str]  # longitude, latitude and name

TABLES = "town_edits", "route_edits", "new_routes", "built"
DECISIONS = "required_by", "year", "excluded"  # a town or route has one at most
_FIGURES = "grant", "demand", "cost", "size"
CLEAR: Change = dict.fromkeys([*DECISIONS, *_FIGURES])


class Edit(NamedTuple):
    """One thing that the planner has changed, in words, and where the draft holds it."""

    path: tuple[str | int, ...]
    kind: str
    name: str
    change: str


def towns_changed(draft: Draft, changes: Mapping[str, Change]) -> Draft:
    """Return `town_edits` with a change made to each of some towns, by id."""
    edits = dict(draft.get("town_edits", {}))
    for town, change in changes.items():
        edits[town] = _merged(edits.get(town, {}), change)
    return {"town_edits": {town: edit for town, edit in edits.items() if edit}}


def routes_changed(draft: Draft, network: Network, changes: Mapping[int, Change]) -> Draft:
    """Return `route_edits` with a change made to each of some routes, by number."""
    edits, known = [], set()
    for edit in draft.get("route_edits", []):
        known.add(number := route_at(network, edit["at"]))
        edits.append(edit if number is None else _merged(edit, changes.get(number, {})))
    for number, change in changes.items():
        if number not in known:
            route = network.routes[number]
            edits.append(_merged({"at": marker(route), "name": route.name}, change))
    return {"route_edits": [edit for edit in edits if edit.keys() & CLEAR.keys()]}


def route_added(draft: Draft, start: Point, end: Point, name: str, km: float | None) -> Draft:
    """Return `new_routes` with one more, unless that very route is there already.

    With no length given, it is that of a straight line. A length below that line's is refused.
    """
    routes, ends = draft.get("new_routes", []), sorted([list(start[:2]), list(end[:2])])
    if km is not None and km < SHORTEST * (straight := length_km(np.array(ends))):
        cause = tr(
            "It cannot be {length} long, since its ends are {straight} apart.",
            length=length(km),
            straight=length(straight),
        )
        raise InputError(
            Fault("", tr("The new route"), cause, tr("Correct the length, or clear it."))
        )
    for route in routes:
        alike = sorted([route["start"], route["end"]]) == ends and route.get("length_km") == km
        if alike and name in {"", route.get("name")}:
            return {"new_routes": routes}
    name = name or tr("{start} \N{EN DASH} {end} (added)", start=name_of(start), end=name_of(end))
    taken = {route.get("name") for route in routes}
    name = next(
        each for each in chain([name], (f"{name} {k}" for k in count(2))) if each not in taken
    )
    route = {"start": list(start[:2]), "end": list(end[:2]), "name": name, "length_km": km}
    return {"new_routes": [*routes, _merged({}, route)]}


def name_of(point: Point) -> str:
    """Return a point's name, or else its coordinates."""
    return point[2] or _position(point[:2])


def without(draft: Draft, edits: Iterable[Edit]) -> Draft:
    """Return the tables with some edits taken out. An added route takes its own edits along."""
    towns = dict(draft.get("town_edits", {}))
    routes = dict(enumerate(draft.get("route_edits", [])))
    drawn = dict(enumerate(draft.get("new_routes", [])))
    for table, row, *keys in (edit.path for edit in edits):
        rows: dict[Any, Any] = {"town_edits": towns, "route_edits": routes}.get(str(table), drawn)
        rows[row] = _merged(rows[row], {str(keys[0]): None}) if keys else None
    gone = {draft["new_routes"][row].get("name", "") for row in drawn if not drawn[row]} - {""}
    kept = [edit for edit in routes.values() if edit.get("name") not in gone]
    return {
        "town_edits": {town: edit for town, edit in towns.items() if edit},
        "route_edits": [edit for edit in kept if edit.keys() & CLEAR.keys()],
        "new_routes": [route for route in drawn.values() if route],
    }


def _merged(edit: Change, change: Change) -> dict[str, Any]:
    deciding = any(change.get(key) is not None for key in DECISIONS)
    merged = {**edit, **dict.fromkeys(DECISIONS if deciding else ()), **change}
    return {key: value for key, value in merged.items() if value is not None}


def edits_in(draft: Draft, case: Case | None) -> list[Edit]:
    """List every edit. With no case, as when an edit is wrong, towns go by their ids."""
    names = case.network.towns["name"].to_dict() if case else {}
    noun = tr(case.network.noun if case else "town").capitalize()
    units = draft.get("economics", {})
    edits: list[Edit] = []
    for town, edit in draft.get("town_edits", {}).items():
        name = names.get(town, tr("id {id}", id=town))
        edits += [Edit(("town_edits", town, k), noun, name, v) for k, v in _in_words(edit, units)]
    for row, edit in enumerate(draft.get("route_edits", [])):
        name = edit.get("name") or tr("Through {position}", position=_position(edit["at"]))
        edits += [
            Edit(("route_edits", row, k), tr("Route"), name, v) for k, v in _in_words(edit, units)
        ]
    for row, route in enumerate(draft.get("new_routes", [])):
        name = route.get("name") or tr(
            "{origin} to {destination}",
            origin=_position(route["start"]),
            destination=_position(route["end"]),
        )
        change = tr("Added as a candidate")
        if "length_km" in route:
            change = tr("Added as a candidate, {length} long", length=length(route["length_km"]))
        edits.append(Edit(("new_routes", row), tr("Route"), name, change))
    return edits


def _in_words(edit: Change, economics: Change) -> Iterator[tuple[str, str]]:
    for key, value in edit.items():
        match key:
            case "required_by":
                yield key, tr("Required by {year}", year=value)
            case "year":
                yield key, tr("Fixed to {year}", year=value)
            case "excluded":
                yield key, tr("Excluded") if value else tr("Allowed, whatever the layer says")
            case "size":
                yield key, tr("Size fixed to {size}", size=value)
            case "demand":
                unit = tr(str(economics.get("demand_unit", "units")))
                yield key, tr("Demand of {amount} {unit}", amount=amount(value), unit=unit)
            case "cost" | "grant":
                written = money(value, economics.get("currency", ""))
                text = marked("Cost of {money}" if key == "cost" else "Grant of {money}")
                yield key, tr(text, money=written)


def _position(point: Sequence[float]) -> str:
    return f"{point[0]:.5f}°, {point[1]:.5f}°"


def editable_towns(case: Case) -> pd.DataFrame:
    """Return each town that is not served, with its `name`, `figure` and `edits` in words.

    The figure is its demand as an edit states it: before the scenario's demand factor.
    """
    edits, towns = case.scenario.town_edits, case.network.towns
    stated = pd.Series({town: edit.demand for town, edit in edits.items()}, dtype=float)
    demand = stated.reindex(towns.index).fillna(
        network_of(case.scenario, case.files).towns["demand"]
    )
    words = {town: _summary(case, edit) for town, edit in edits.items()}
    table = towns[["name", "lon", "lat"]].assign(figure=demand, edits=pd.Series(words, dtype=str))
    return table[~towns["served"]].fillna({"edits": ""})


def editable_routes(case: Case) -> pd.DataFrame:
    """Return each route not yet built, by number, with `name`, `km`, cost (`figure`), `edits`.

    The cost is as an edit states it: at the scenario's price per km, whatever the route's size.
    """
    routes, flat = case.network.routes, case.scenario.model_copy(update={"sizing": None})
    table = pd.DataFrame(
        {
            "name": [route.name for route in routes],
            "km": [route.km for route in routes],
            "figure": route_costs(case.network, flat),
            "edits": [_summary(case, route.edit) for route in routes],
        }
    )
    return table.loc[[sum(high - low for low, high in route.laid) < 0.999 for route in routes]]


def built_by_year(built: Draft, currency: str) -> pd.DataFrame:
    """Add up the `built` table by year."""
    work = [
        *((each, length_km(np.array(each["path"])), 0) for each in built.get("routes", [])),
        *((each, 0.0, 1) for each in built.get("towns", {}).values()),
        *((each, 0.0, 0) for each in built.get("taps", [])),
        *((each, 0.0, 0) for each in built.get("stations", {}).values()),
    ]
    rows = [(str(each["year"]), km, float(each.get("spend", 0)), towns) for each, km, towns in work]
    titles = ["year", LENGTH, in_money("investment", currency), marked("towns connected")]
    return pd.DataFrame(rows, columns=titles).groupby("year", as_index=False).sum()


def _summary(case: Case, edit: Decision | None) -> str:
    stated = edit.model_dump(exclude_defaults=True) if edit else {}
    return (
        "; ".join(words for _, words in _in_words(stated, dict(case.scenario.economics)))
        if stated
        else ""
    )
