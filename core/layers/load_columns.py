"""The columns that the sizes of pipes hang on: peaks, heights, and heat in kW or kWh."""

import re

import numpy as np
import pandas as pd

from pipeplan.core.base.words import examples
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.headers import HEAT_LOAD, HEIGHT, PEAK, POWER, YEARLY_HEAT, plain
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
    guesses = [name for name in table.guess(patterns) if name != demand]
    if len(guesses) > 1:
        names = examples(f'"{name}"' for name in guesses)
        table.note(f"No column was taken for `{key}`. Choose one of {names}.", warning=True)
    return guesses[0] if len(guesses) == 1 else ""


def load_values(table: Table, key: str, column: str) -> "pd.Series[float]":
    """Read such a column. A blank is NaN."""
    return table.numbers(column, *_RANGES[key]) if column else pd.Series(np.nan, table.cells.index)


def heat_demand(table: Table, guesses: list[str]) -> list[str]:
    """Settle the guesses at the demand by their units: yearly heat comes before a load in kW."""
    if not guesses:
        return table.guess([YEARLY_HEAT, POWER, HEAT_LOAD])
    yearly = [name for name in guesses if not re.fullmatch(POWER, plain(name))]
    return yearly if len(yearly) == 1 and re.fullmatch(YEARLY_HEAT, plain(yearly[0])) else guesses
