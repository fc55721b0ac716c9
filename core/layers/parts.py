"""The parts of a town's demand: its segments and contracts.

Where there are any, the towns have a column `parts`, with a tuple for each town. A part holds its
share of the town's demand, so whatever scales or edits that demand takes the parts along.
"""

from collections.abc import Sequence
from itertools import chain
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.solver.arrays import Floats, Ints


class Part(NamedTuple):
    """A figure is NaN where the town's or the scenario's applies."""

    segment: str = ""
    share: float = 1.0
    first_year: float = nan
    last_year: float = nan
    margin_per_demand: float = nan
    peak: float = nan
    peak_per_demand: float = nan
    take_up: float = nan
    demand_growth: float = nan
    ramp_up_years: float = nan
    cost_per_demand: float = nan
    cost_per_town: float = nan


def parts_of(towns: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each part, with the position of its `town`."""
    parts = pd.DataFrame(list(chain.from_iterable(towns["parts"])), columns=list(Part._fields))
    counts = np.fromiter(map(len, towns["parts"]), np.int64, len(towns))
    parts = parts.astype(dict.fromkeys(Part._fields[1:], float))
    return parts.assign(town=np.repeat(np.arange(len(towns)), counts))


def packed(parts: pd.DataFrame, towns: pd.Index) -> pd.Series:
    """Do the reverse. A town with no demand gets a plain part, for any that an edit gives it."""
    lists: list[list[Part]] = [[] for _ in towns]
    rows = parts.reindex(columns=list(Part._fields)).itertuples(index=False, name=None)
    for town, row in zip(parts["town"], rows, strict=True):
        lists[town].append(Part(*row))
    whole = [(*own,) if any(part.share for part in own) else (*own, Part()) for own in lists]
    return pd.Series(whole, towns, dtype=object)


def most_at_once(
    owners: Ints, count: int, amounts: Floats, years: Sequence[Floats], since: float
) -> Floats:
    """Return each owner's highest sum of amounts whose first and last years overlap, from a year.

    The sum rises only when a part begins, so it is enough to look at those years.
    """
    first, last = np.fmax(years[0], since), np.nan_to_num(years[1], nan=np.inf)
    most = np.zeros(count)
    for year in np.unique(first):
        running = (first <= year) & (year <= last)
        most = np.maximum(most, np.bincount(owners[running], amounts[running], count))
    return most
