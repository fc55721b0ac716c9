"""Line widths by pipe size, with their legend."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.base.language import tr
from pipeplan.core.figures import base_map as draw
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import in_order

MOST_WIDTHS = 6  # that the eye tells apart; neighbouring sizes share one
THINNEST, WIDEST, MOST_STEP = 1.5, 9.0, 2.0  # in pixels
_RIM, _BESIDE, _BELOW = 2.5, 120, 60
_KEY = "#555555"

Place = Literal["beside", "below"]
_PLACES: dict[Place, dict[str, Any]] = {
    "beside": {"x": 1, "xanchor": "left", "y": 0, "yanchor": "bottom"},  # clear of the toolbar
    "below": {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top", "orientation": "h"},
}


class Widths(NamedTuple):
    """The widths of a map. Both parts are empty if its plans have no sizes."""

    of_size: Mapping[str, float]
    legend: Mapping[str, float]

    def split(self, pipes: pd.DataFrame, usual: float) -> Iterator[tuple[float, pd.DataFrame]]:
        """Group some pipes by the width of their `size`. Those with none have the usual one."""
        sizes = pipes["size"] if "size" in pipes else pd.Series("", pipes.index)
        widths = np.array([self.of_size.get(size, usual) for size in sizes], dtype=float)
        for width in np.unique(widths):
            yield float(width), pipes[widths == width]

    def lines(self, pipes: pd.DataFrame, colour: str, usual: float) -> list[go.Scattermap]:
        """Draw the `path` of some pipes, with no entry in the legend."""
        return [
            draw.lines(some["path"], colour, width, showlegend=False)
            for width, some in self.split(pipes, usual)
        ]

    def dots_over(self, outcome: Outcome, sizes: "pd.Series[float]") -> "pd.Series[float]":
        """Enlarge those of some towns' dots that the pipe which feeds them would hide."""
        if not self.legend:
            return sizes
        pipes = outcome.pipes
        feeder = pipes["size"].reindex(pipes["before"]).map(self.of_size).astype(float)
        least = feeder.groupby(pipes["end"].to_numpy()).max().reindex(sizes.index) + _RIM
        return sizes.mask(sizes < least, least)

    @property
    def beside(self) -> int:
        """The pixels that the legend takes beside a map."""
        return _BESIDE if self.legend else 0

    def explain(self, figure: go.Figure, place: Place) -> go.Figure:
        """Add a legend of their own, since the map's draws every line alike."""
        if not self.legend:
            return figure
        for name, width in self.legend.items():
            figure.add_trace(
                draw.key(draw.text(name), _KEY, width, "lines").update(legend="legend2")
            )
        font = {"size": 11, "color": draw.DARK}
        look: dict[str, Any] = {
            "title": {"text": tr("Pipe size"), "font": font, "side": "top"},
            "font": font,
            "bgcolor": "white",
            "itemclick": False,
            "itemdoubleclick": False,
        }
        height = figure.layout.height + (_BELOW if place == "below" else 0)
        return figure.update_layout(legend2=look | _PLACES[place], height=height)


def widths_of(*outcomes: Outcome) -> Widths:
    """Spread the widths over the sizes that some plans lay, or have laid in locked years."""
    used = {
        size.name: size
        for outcome in outcomes
        if (sizing := outcome.case.instance.sizing)
        for names in [{*outcome.plan.sizes.values(), *(pipe.size for pipe in sizing.laid)}]
        for size in sizing.sizes
        if size.name in names
    }
    if not (ordered := in_order(list(used.values()))):
        return Widths({}, {})
    groups = np.array_split(np.array(ordered, dtype=object), min(len(ordered), MOST_WIDTHS))
    step = min((WIDEST - THINNEST) / max(len(groups) - 1, 1), MOST_STEP)
    thinnest = THINNEST + max(4 - len(groups), 0) / 2  # a few need not be hairlines
    of_size: dict[str, float] = {}
    legend = {}
    for rank, group in enumerate(groups):
        width = round(thinnest + rank * step, 1)
        of_size |= dict.fromkeys(group, width)
        span = tr("{low} to {high}", low=group[0], high=group[-1])
        legend[span if len(group) > 1 else group[0]] = width
    return Widths(of_size, legend)
