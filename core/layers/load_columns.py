"""The columns that the sizes of pipes hang on: peaks and heights."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.language import tr
from pipeplan.core.layers.guesses import fitting, note_doubts, quoted
from pipeplan.core.layers.zeros import figures
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEAT_LOAD, HEIGHT, PEAK, POWER
from pipeplan.core.scenario.layers import Sources, Towns

_RANGES = {"peak": (0, np.inf), "height": (-500, 9000)}
# By the kind of sizing. A peak in another unit than the kind's is never guessed.
_PEAKS = {
    "capacity": [PEAK],
    "gas": [f"{PEAK}(_n?m3_?h)?"],
    "water": [f"{PEAK}(_m3_?h)?"],
    "heat": [f"{PEAK}(_kw)?", POWER, HEAT_LOAD],
}


def load_column(table: Table, spec: Towns | Sources, key: str, by: str, demand: str = "") -> str:
    """Return the column of `peak` or `height` for a kind of sizing, or "" if there is none."""
    if (named := getattr(spec, key)) is not None:
        return table.named(named, key) if named else ""
    patterns = _PEAKS.get(by, []) if key == "peak" else [HEIGHT] * (by == "water")
    if not patterns:
        return ""
    guesses = [name for name in fitting(table, spec, key, patterns) if name != demand]
    if len(guesses) > 1:
        text = tr(
            "No column was taken for `{key}`. Choose one of {columns}.",
            key=key,
            columns=quoted(guesses),
        )
        table.note(text, warning=True)
        return ""
    column = guesses[0] if guesses else ""
    note_doubts(
        replace(table, cells=table.cells.drop(columns=[demand] if demand else [])),
        spec,
        key,
        column,
    )
    return column


def load_values(table: Table, key: str, column: str) -> "pd.Series[float]":
    """Read such a column. A blank is NaN."""
    if not column:
        return pd.Series(np.nan, table.cells.index)
    return figures(table, key, column, _RANGES[key])
