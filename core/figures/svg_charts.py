"""The charts of the printed report."""

import math

import numpy as np
import pandas as pd
from markupsafe import Markup

from pipeplan.core.base.language import tr
from pipeplan.core.base.words import amount, capitalised
from pipeplan.core.figures.base_map import DARK, GREEN
from pipeplan.core.figures.charts import CASH_COLOURS, so_far_title
from pipeplan.core.figures.svg_drawing import Drawing
from pipeplan.core.plan.outcome import Outcome

WIDTH, LEFT, TOP = 700, 62, 42


def cash_flow_svg(outcome: Outcome) -> Markup:
    """Stack each year's cash, and draw the NPV as it builds up."""
    flows = outcome.cash_flow
    kinds = flows.drop(columns=["net cash", "present value"])
    bars = kinds.loc[:, kinds.any()]
    return _chart(bars, flows["present value"].cumsum(), so_far_title(flows), outcome.currency)


def _chart(bars: pd.DataFrame, line: "pd.Series[float]", title: str, currency: str) -> Markup:
    drawing = Drawing(WIDTH, 270, tr("The cash flow of each year, and the NPV so far"))
    legend = {capitalised(tr(kind)): CASH_COLOURS[kind] for kind in bars.columns}
    drawing.legend(legend | {title: GREEN}, 0)
    drawing.write(0, TOP - 12, currency, 10)
    extremes = [*bars.clip(lower=0).sum(axis=1), *bars.clip(upper=0).sum(axis=1), *line, 0]
    ticks = ticks_over(min(extremes), max(extremes))
    bottom, step = drawing.height - 20, (WIDTH - LEFT - 8) / len(line)

    def y(value: float) -> float:
        return float(np.interp(value, ticks[[0, -1]], [bottom, TOP]))

    for tick in ticks:
        stroke = "#E4E4E4" if tick else DARK
        drawing.add("line", x1=LEFT, x2=WIDTH, y1=y(tick), y2=y(tick), stroke=stroke)
        drawing.write(LEFT - 6, y(tick) + 3.5, amount(tick), 10, text_anchor="end")
    middles = LEFT + step * (np.arange(len(line)) + 0.5)
    for k, (x, year) in enumerate(zip(middles, line.index, strict=True)):
        stacked = {True: 0.0, False: 0.0}
        for kind, value in zip(bars.columns, bars.iloc[k], strict=True):
            top, foot = sorted([y(stacked[value > 0]), y(stacked[value > 0] + value)])
            stacked[value > 0] += value
            box = {"x": x - 0.38 * step, "y": top, "width": 0.76 * step, "height": foot - top}
            drawing.add("rect", None, fill=CASH_COLOURS[kind], **box)
        if k % math.ceil(34 / step) == 0:
            drawing.write(x, bottom + 15, str(year), 10, text_anchor="middle")
    points = " ".join(f"{x:.1f},{y(value):.1f}" for x, value in zip(middles, line, strict=True))
    drawing.add("polyline", points=points, fill="none", stroke=GREEN, stroke_width=2.5)
    return drawing.markup()


def ticks_over(low: float, high: float) -> np.ndarray:
    """Return round values that span a range."""
    rough = (high - low) / 7 or 1
    power = 10 ** math.floor(math.log10(rough))
    step = power * next(each for each in (1, 2, 5, 10, 20) if each * power >= rough)
    first = math.floor(low / step)
    return np.arange(first, max(math.ceil(high / step), first + 1) + 1) * float(step)
