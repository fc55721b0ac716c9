"""The map of the finished network at its peak."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.figures import base_map as draw
from pipeplan.core.figures.branch_figures import draw_near
from pipeplan.core.figures.growth_map import CROWD, MOST_ANIMATED, add_roads, clickable, pipe_labels
from pipeplan.core.figures.pipe_widths import widths_of
from pipeplan.core.figures.pressure_bands import COLOURS, bands_of
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import supply_in_words
from pipeplan.core.plan.supplies import unused_sources

_EXISTING = "#8C8C8C"  # black would pass for the darkest band


def pressure_map(outcome: Outcome, width: int = 900, height: int = 520) -> go.Figure:
    """Colour the pipes by pressure, or else by the share of their capacity that is used."""
    network, bands, widths = outcome.case.network, bands_of(outcome), widths_of(outcome)
    across = width - widths.beside
    figure = draw.base_map(network, across, height - 30, _EXISTING, unused_sources(outcome))
    figure.update_layout(height=height)
    add_roads(figure, network)
    for band, colour in enumerate(COLOURS):
        for stroke, some in widths.split(bands.pipes[bands.pipes["band"] == band], 3):
            paths = draw.merged(list(some["path"]))
            figure.add_trace(draw.lines(paths, colour, stroke, showlegend=False))
    figure.add_trace(pipe_labels(outcome))
    if len(feeds := bands.feeds):
        hover = [f"<b>{draw.text(name)}</b><br>{tr('Supplies a branch')}" for name in feeds["name"]]
        figure.add_trace(draw.dots(feeds, draw.GREEN, 7, hover, name=tr("Supply")))
    towns = bands.towns.assign(size=pd.Series(draw.dot_sizes(outcome.towns), outcome.towns.index))
    towns = towns.nlargest(MOST_ANIMATED, "demand")
    if len(towns) <= CROWD:
        towns["size"] = widths.dots_over(outcome, towns["size"])
    facts = supply_in_words(outcome, towns)
    hover = [
        f"<b>{draw.text(network.titles[town])}</b><br>{'<br>'.join(map(draw.text, lines))}"
        for town, lines in zip(towns.index, facts, strict=True)
    ]
    dots = draw.dots(towns, draw.DARK, towns["size"].tolist(), hover, showlegend=False)
    dots.marker.color = np.array(COLOURS)[towns["band"].to_numpy(dtype=int)].tolist()
    figure.add_trace(clickable(dots, towns))
    figure.data = sorted(figure.data, key=lambda trace: trace.legendgroup == draw.SOURCES)
    for name, colour in zip(bands.names, COLOURS, strict=True):
        figure.add_trace(draw.key(name, colour, 4, "lines", rank=1))
    draw_near(figure, network, bands.pipes["path"], across, height)
    named = towns.head(network.scale.names_on_a_map)
    return draw.add_names(
        widths.explain(figure, "beside"), pd.concat([network.sources, named]), towns
    )
