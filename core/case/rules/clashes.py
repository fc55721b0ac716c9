"""Where the locked years go against what the planner has decided. What is built prevails."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from pipeplan.core.base.findings import Finding, Item, found
from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.rules.routes import item_of
from pipeplan.core.network.network import Route
from pipeplan.core.scenario.rules import BuiltRoute
from pipeplan.core.scenario.towns import Horizon, Scenario

TOPIC = marked("Locked against a decision")
_TEXT = marked(
    "The locked years go against {}. What is locked stands: unlock it, or take the edit back."
)


def clashes(
    scenario: Scenario, towns: pd.DataFrame, laid: Sequence[tuple[Route, BuiltRoute]]
) -> Iterator[Finding]:
    """Name the towns, and the routes with stretches `laid`, that were built against an edit."""
    horizon, items = scenario.horizon, []
    columns = ["name", "lon", "lat", "built_in", "excluded", "fixed_year", "required_by"]
    for name, lon, lat, year, *decided in towns.dropna(subset="built_in")[columns].to_numpy():
        if breach := _breach(horizon, int(year), *decided):
            items.append(
                Item(
                    tr(
                        "{town} is {decision}, but connected in {year:.0f}",
                        town=name,
                        decision=breach,
                        year=year,
                    ),
                    lon,
                    lat,
                )
            )
    finished: dict[int, tuple[Route, int]] = {}  # each route's last year
    for route, stretch in sorted(laid, key=lambda each: each[1].year):
        finished[id(route)] = route, stretch.year
        if (size := route.edit and route.edit.size) and stretch.size not in {None, size}:
            label = tr(
                "{route} is fixed to {size}, but built in {built}",
                route=route.name,
                size=size,
                built=stretch.size,
            )
            items.append(item_of(route)._replace(label=label))
    for route, year in finished.values():
        if edit := route.edit:
            years = (edit.year or math.nan, edit.required_by or math.nan)
            if breach := _breach(horizon, year, edit.excluded, *years):
                label = tr(
                    "{route} is {decision}, but built in {year}",
                    route=route.name,
                    decision=breach,
                    year=year,
                )
                items.append(item_of(route)._replace(label=label))
    yield from found(TOPIC, tr(_TEXT), list(dict.fromkeys(items)), "decision", warning=True)


def _breach(horizon: Horizon, year: int, excluded: object, fixed: float, due: float) -> str:
    if excluded:
        return tr("excluded")
    if not math.isnan(fixed) and horizon.period(int(fixed)) != horizon.period(year):
        return tr("fixed to {year:.0f}", year=fixed)
    return tr("required by {year:.0f}", year=due) if due < year else ""
