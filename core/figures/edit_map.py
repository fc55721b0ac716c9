"""The map on which towns and routes are picked, with the planner's edits and a plan on it."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import marked, tr
from pipeplan.core.case.case import Case
from pipeplan.core.case.editing import Point
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures import map_style
from pipeplan.core.figures.network_map import MOST_ROUTES, add_towns
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.network.recent import network_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.scenario.rules import Decision
from pipeplan.solver.arrays import Floats

WIDTH, HEIGHT = 680, 560
_LEGEND = 70  # pixels of the height
_SIZES, _NAMES = 90, 30  # pixels of the width: for the sizes' legend, and the outermost names
_POSSIBLE, _PICKED = "#9FB9CE", "#F0E442"
_MARKS = {
    marked("Required or fixed"): draw.GREEN,
    marked("Excluded by you"): "#A50F15",
    marked("Other edit"): "#CC79A7",
}


def edit_map(
    case: Case,
    outcome: Outcome | None = None,
    towns: Sequence[str] = (),
    routes: Sequence[int] = (),
    ends: Sequence[Point] = (),
) -> go.Figure:
    """Draw the edits, and the towns, routes or ends of a new route that are picked."""
    network = case.network
    paths, places = [route.path for route in network.routes], network.towns[["lon", "lat"]]
    widths = widths_of(outcome) if outcome else widths_of()
    beside = _SIZES if widths.legend else draw.TOOLBAR
    figure = draw.base_map(network, WIDTH - beside - _NAMES, HEIGHT - _LEGEND)
    _add_lines(figure, tr("Possible routes"), paths, _POSSIBLE, 1.2)
    halo = float(draw.dot_sizes(network.towns).max()) + 8
    town_edits = case.scenario.town_edits
    route_edits = {k: route.edit for k, route in enumerate(network.routes) if route.edit}
    for name, colour in _MARKS.items():
        spots = places[places.index.isin(_marked(town_edits, name))]
        _add_marks(
            figure, tr(name), colour, spots, [paths[n] for n in _marked(route_edits, name)], halo
        )
    drawn = paths[len(network_of(case.scenario, case.files).routes) :]
    _add_lines(figure, tr("Added by you"), drawn, draw.BLUE, 2.5)
    if ends:
        spots = pd.DataFrame(ends, columns=["lon", "lat", "name"])[["lon", "lat"]]
        _add_marks(figure, tr("Picked"), _PICKED, spots, [spots.to_numpy()], halo)
    else:
        _add_marks(
            figure, tr("Picked"), _PICKED, places.loc[list(towns)], [paths[n] for n in routes], halo
        )
    if outcome:
        links = outcome.links
        pipes = links[links["km"] > 0]
        if widths.legend and len(pipes) <= MOST_ROUTES:
            key = draw.key(tr("Plan"), draw.ORANGE, 2.5, "lines", rank=1000)
            widths.explain(figure, "beside").add_traces(
                [*widths.lines(pipes, draw.ORANGE, 2.5), key]
            )
        else:
            _add_lines(figure, tr("Plan"), list(pipes["path"]), draw.ORANGE, 2.5)
    add_towns(figure, case, outcome)
    # Under the map, a legend that grows by a line does not move what is about to be clicked.
    legend = {"y": 0, "yanchor": "top", "font_size": 12}
    below = _LEGEND + draw.legend_room(figure.data, WIDTH)
    margin = {"t": 0, "b": below, "r": beside, "autoexpand": False}
    figure.update_layout(legend=legend, margin=margin, height=HEIGHT)
    largest = network.towns.nlargest(network.scale.names_when_editing, "demand")
    return draw.add_names(figure, largest, largest)


def _marked(edits: Mapping[Any, Decision], mark: str) -> list[Any]:
    return [key for key, edit in edits.items() if _mark(edit) == mark]


def _mark(edit: Decision) -> str:
    required, excluded, other = _MARKS
    if edit.excluded:
        return excluded
    return required if edit.required_by or edit.year else other


def _add_lines(
    figure: go.Figure, name: str, paths: Sequence[Floats], colour: str, width: float
) -> None:
    if len(paths) > MOST_ROUTES:
        layer = map_style.hairlines(name, draw.bundled(paths), colour)
        draw.add_layer(figure, layer, draw.key(name, colour, width, "lines"))
    elif paths:
        figure.add_trace(draw.lines(paths, colour, width, name=name))


def _add_marks(
    figure: go.Figure, name: str, colour: str, spots: pd.DataFrame, paths: list[Floats], size: float
) -> None:
    """Lay a halo under some towns and routes, with one entry in the legend."""
    look = {"name": name, "legendgroup": name, "opacity": 0.8}
    if paths:
        figure.add_trace(draw.lines(paths, colour, 7, showlegend=spots.empty, **look))
    if len(spots):
        figure.add_trace(draw.dots(spots, colour, size, [], **look).update(hoverinfo="skip"))
