"""The tariff of each year, with and without the plan: for a page, and for print."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup

from pipeplan.core.base.language import local, tr
from pipeplan.core.figures.base_map import BLUE, DARK, ORANGE
from pipeplan.core.figures.charts import styled
from pipeplan.core.figures.svg_charts import LEFT, TOP, WIDTH, ticks_over
from pipeplan.core.figures.svg_drawing import Drawing
from pipeplan.core.plan.tariff_words import tariff_unit
from pipeplan.core.plan.tariffs import TariffStudy, tariff_of


def tariff_chart(study: TariffStudy) -> go.Figure:
    """Draw both as lines."""
    figure = go.Figure()
    for name, colour, line in _lines(study):
        figure.add_scatter(x=line.index, y=line, name=name, line_color=colour, mode="lines+markers")
    title = tariff_unit(study).replace("<", "&lt;")
    return styled(figure, 340).update_layout(yaxis_title=title, showlegend=True)


def tariff_svg(study: TariffStudy) -> Markup:
    """Do likewise for the report."""
    if not (lines := _lines(study)):
        return Markup()
    drawing = Drawing(WIDTH, 230, tr("The tariff of each year, with and without the plan"))
    drawing.legend({name: colour for name, colour, _ in lines}, 0)
    drawing.write(0, TOP - 12, tariff_unit(study), 10)
    values = pd.concat([line for *_, line in lines])
    ticks = ticks_over(min(values.min(), 0), values.max())
    bottom, step = drawing.height - 20, (WIDTH - LEFT - 8) / len(study.years)

    def x(year: int) -> float:
        return float(LEFT + step * (year - study.years[0] + 0.5))

    def y(value: float) -> float:
        return float(np.interp(value, ticks[[0, -1]], [bottom, TOP]))

    for tick in ticks:
        stroke = "#E4E4E4" if tick else DARK
        drawing.add("line", x1=LEFT, x2=WIDTH, y1=y(tick), y2=y(tick), stroke=stroke)
        drawing.write(LEFT - 6, y(tick) + 3.5, local(f"{tick:,.10g}"), 10, text_anchor="end")
    for year in study.years[:: math.ceil(34 / step)]:
        drawing.write(x(year), bottom + 15, str(year), 10, text_anchor="middle")
    for _, colour, line in lines:
        points = [(x(year), y(value)) for year, value in zip(line.index, line, strict=True)]
        path = " ".join(f"{across:.1f},{up:.1f}" for across, up in points)
        drawing.add("polyline", points=path, fill="none", stroke=colour, stroke_width=2)
        for across, up in points:
            drawing.add("circle", cx=across, cy=up, r=2.2, fill=colour)
    return drawing.markup()


def _lines(study: TariffStudy) -> list[tuple[str, str, "pd.Series[float]"]]:
    both = (
        (tr("Without the plan"), ORANGE, tariff_of(study.without).dropna()),
        (tr("With the plan"), BLUE, tariff_of(study.with_plan).dropna()),
    )
    return [each for each in both if len(each[2])]
