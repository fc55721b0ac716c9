"""Line widths by pipe size, with their legend."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from pipeplan.core.figures import base_map as draw
from pipeplan.core.plan.outcome import Outcome
from pipeplan.core.plan.pipe_tables import in_order

MOST_WIDTHS = 6  # that the eye tells apart; neighbouring sizes share one
THINNEST, WIDEST, MOST_STEP = 1.5, 9.0, 2.0  # in pixels
_RIM, _BESIDE, _WIDE_MAP = 2.5, 100, 800
_KEY = "#555555"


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

    def room_in(self, width: int) -> int:
        """Return the pixels that the legend takes beside a map; none where it must lie on it."""
        return _BESIDE if self.legend and width >= _WIDE_MAP else 0

    def explain(self, figure: go.Figure, width: int = 0) -> go.Figure:
        """Add a legend of their own, since the map's draws every line alike."""
        if not self.legend:
            return figure
        for name, stroke in self.legend.items():
            figure.add_trace(
                draw.key(draw.text(name), _KEY, stroke, "lines").update(legend="legend2")
            )
        corner = {"x": 0.995, "xanchor": "right", "y": 0.94, "yanchor": "top"}  # under the buttons
        if self.room_in(width):
            corner |= {"x": 1, "xanchor": "left", "y": 1}
        look: dict[str, Any] = {
            "title": {"text": "Pipe size", "font": {"size": 11, "color": draw.DARK}},
            "font": {"size": 11, "color": draw.DARK},
            "bgcolor": "white" if self.room_in(width) else "rgba(255,255,255,0.8)",
            "itemclick": False,
            "itemdoubleclick": False,
        }
        return figure.update_layout(legend2=corner | look)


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
        legend[f"{group[0]} to {group[-1]}" if len(group) > 1 else group[0]] = width
    return Widths(of_size, legend)
