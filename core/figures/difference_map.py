"""Maps that set one plan against another, or pick a branch out of a plan."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import capitalised
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures import truck_rings
from pipeplan.core.figures.charts import PURPLE
from pipeplan.core.figures.framing import view_of
from pipeplan.core.figures.growth_map import MOST_ANIMATED, add_roads, clickable
from pipeplan.core.figures.pipe_widths import Widths, widths_of
from pipeplan.core.plan import changes
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.supplies import unused_sources

_QUIET, _RESIZED = "#9DB9CA", marked("resized")
# The colour and width of each change. Where two courses overlap, the wider one lies beneath.
_LOOKS = {
    changes.SAME: (_QUIET, 2),
    _RESIZED: ("#4B1D78", 3),
    changes.DROPPED: (draw.VERMILION, 5),
    changes.LATER: (draw.ORANGE, 3),
    changes.EARLIER: (PURPLE, 3),
    changes.ADDED: (draw.BLUE, 3.5),
}
_MOST_ZOOM = 2  # steps in from the whole network
_MOST_NAMED = 25


def difference_map(
    first: Outcome, second: Outcome, size: tuple[int, int], focus: str | None = None
) -> go.Figure:
    """Draw what the second plan adds, drops, moves and resizes. A town in `focus` is ringed."""
    towns, pipes = changes.town_changes(first, second), changes.pipe_years(first, second)
    titles = {change: capitalised(tr(change)) for change in _LOOKS} | {
        changes.SAME: tr("Unchanged")
    }
    if len(resized := changes.size_changes(first, second)):
        pipes.loc[resized.index, "size"] = resized["after"]
        pipes.loc[pipes.index.isin(resized.index) & (pipes["change"] == changes.SAME), "change"] = (
            _RESIZED
        )
    return _drawn(second, towns, pipes, titles, widths_of(first, second), size, focus)


def branch_map(
    outcome: Outcome, parts: Collection[str], size: tuple[int, int], focus: str
) -> go.Figure:
    """Draw a plan, with the branch that leads to some of its nodes picked out."""
    towns = changes.town_changes(outcome, outcome)
    towns.loc[towns.index.isin(parts), "change"] = changes.ADDED
    pipes = outcome.links[outcome.links["km"] > 0]
    pipes = pipes.assign(change=np.where(pipes["end"].isin(parts), changes.ADDED, changes.SAME))
    titles = {changes.SAME: tr("The plan"), changes.ADDED: tr("Its branch")}
    return _drawn(outcome, towns, pipes, titles, widths_of(outcome), size, focus)


def _drawn(
    outcome: Outcome,
    towns: pd.DataFrame,
    pipes: pd.DataFrame,
    titles: Mapping[str, str],
    widths: Widths,
    size: tuple[int, int],
    focus: str | None,
) -> go.Figure:
    network = outcome.case.network
    width, height = size  # of which the legend takes up to three rows
    figure = draw.base_map(network, width, height - 50, unused=unused_sources(outcome))
    figure.update_layout(height=height)
    add_roads(figure, network)
    everyone = outcome.towns.assign(size=draw.dot_sizes(outcome.towns))
    others = everyone[~everyone.index.isin(towns.index)].nlargest(MOST_ANIMATED, "demand")
    others["served"] |= others["trucked"]  # since a locked year
    if rings := truck_rings.ring_legend(everyone):
        look = truck_rings.rings_in(outcome.case.instance.periods, everyone)
        figure.add_trace(truck_rings.ring_trace().update(look))
        figure.add_traces([draw.key(name, colour, 12, rank=2) for name, colour in rings.items()])
    kinds = (False, tr("Left out"), draw.GREY), (True, tr("Served already"), draw.DARK)
    for served, name, colour in kinds:
        some = others[others["served"] == served]
        hover = [f"<b>{draw.text(each)}</b><br>{name}" for each in some["name"]]
        dots = draw.dots(some, colour, (0.8 * some["size"]).tolist(), hover, name=name)
        figure.add_trace(clickable(dots, some))
    for change, (colour, stroke) in _LOOKS.items():
        figure.add_traces(widths.lines(pipes[pipes["change"] == change], colour, stroke))
    for change, (colour, _) in _LOOKS.items():
        some = towns[towns["change"] == change].head(MOST_ANIMATED)
        if len(some):
            least = 5 if change == changes.SAME else 8
            sizes = everyone["size"].reindex(some.index).fillna(0).clip(lower=least).tolist()
            dots = draw.dots(some, colour, sizes, _hover(some), showlegend=False)
            figure.add_trace(clickable(dots, some))
        if len(some) or (pipes["change"] == change).any():
            figure.add_trace(draw.key(titles[change], colour, 10, rank=1))
    moved = towns[towns["change"] != changes.SAME]
    ringed = everyone[everyone.index == focus]
    if len(ringed):
        _ring(figure, ringed, towns)
    if len(ringed) and not network.scale.has_roads:  # a village would lose its scale bar
        look_at(figure, pd.concat([ringed, moved]), pipes[pipes["change"] != changes.SAME], size)
    moved = moved.sort_values("change", key=lambda each: each != changes.DROPPED, kind="stable")
    named = pd.concat([ringed, moved[moved.index != focus].head(_MOST_NAMED)])
    return draw.add_names(widths.explain(figure, "below"), named, pd.concat([ringed, moved]))


def _hover(towns: pd.DataFrame) -> list[str]:
    def when(year: float) -> str:
        return tr("left out") if np.isnan(year) else f"{year:.0f}"

    return [
        f"<b>{draw.text(name)}</b><br>"
        + (
            tr("Connected in {year}", year=when(after))
            if before == after
            else f"{when(before)} → {when(after)}"
        )
        for name, before, after in towns[["name", "before", "after"]].itertuples(index=False)
    ]


def _ring(figure: go.Figure, town: pd.DataFrame, towns: pd.DataFrame) -> None:
    change = towns["change"].get(town.index[0])
    colour = _LOOKS[change][0] if change else draw.GREY
    for shade, width in ((draw.DARK, 21), ("white", 16), (colour, 11)):
        figure.add_trace(
            draw.dots(town, shade, width, [], showlegend=False).update(hoverinfo="skip")
        )


def look_at(
    figure: go.Figure, towns: pd.DataFrame, pipes: pd.DataFrame, size: tuple[int, int]
) -> None:
    """Bring a map nearer to some towns and pipes."""
    view = view_of(np.vstack([towns[["lon", "lat"]].to_numpy(dtype=float), *pipes["path"]]), *size)
    view["zoom"] = min(view["zoom"] - 0.35, figure.layout.map.zoom + _MOST_ZOOM)
    figure.layout.map.update(view)
