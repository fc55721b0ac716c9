"""Find the columns of a transport table, and say what was made of them."""

import re
from collections.abc import Collection, Iterable

from pipeplan.core.base.errors import Faults
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import examples
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import TableFile

# In a header: "(M€)", "[kt]", "(thousands)", "(per km)".
_SCALED = re.compile(
    r"[(\[].*(\b(k|m|mn|bn|mio|kt|mt|km|[km](eur|usd))\b|000|illion|thousand)", re.IGNORECASE
)
_TELLING = re.compile("cost|price|capex|tariff|capacit|growth|(one|two).?way", re.IGNORECASE)
_MONEY_OR_DEMAND = {"capacity", "opening_cost", "unit_cost", "demand"}


def columns_of(
    table: Table, spec: TableFile, keys: Iterable[str], needed: Collection[str] = ()
) -> dict[str, str]:
    """Return the column of each key, "" where there is none, or raise the problems of all."""
    faults, columns = Faults(), {}
    for key in keys:
        with faults.gathering():
            columns[key] = column_for(table, spec, key, needed=key in needed)
    faults.raise_any()
    return columns


def report(table: Table, spec: TableFile, columns: dict[str, str], others: Iterable[str]) -> None:
    """Say which columns were guessed, and which neither these nor the `others` include."""
    table.note(guessed(spec, columns))
    used = {*columns.values(), *others}
    if unused := [f'"{name}"' for name in table.cells if name not in used]:
        telling = any(map(_TELLING.search, unused))
        table.note(
            tr("Columns that were not used: {columns}.", columns=examples(unused, 12)),
            warning=telling,
        )
    for key, name in columns.items():
        if key in _MONEY_OR_DEMAND and _SCALED.search(name):
            text = tr(
                'The figures in "{column}" were taken as they stand: no unit is converted.',
                column=name,
            )
            table.note(text, warning=True)
