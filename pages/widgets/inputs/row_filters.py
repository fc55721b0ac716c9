"""Choose which rows of a layer count."""

import re

import pandas as pd
import streamlit as st

from pipeplan.core.base.language import tr
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.slots import Slot
from pipeplan.pages.widgets.common import entries, fields
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current

MOST_OPTIONS = 10_000
_BETWEEN_WORDS = r"(?<=[^\d\s])\s*[,;]\s*"  # and not in a number


def row_filters(slot: Slot, table: Table) -> None:
    """Edit the filters. Where cells are lists, such as "Bolivia, Brazil", one entry is enough."""
    owner = current()
    filters = {kind: owner.get((*slot, kind), {}) for kind in ("where", "contains")}
    in_use = list(dict.fromkeys([*filters["where"], *filters["contains"]]))

    def choose(names: list[str]) -> None:
        now = {kind: dict(owner.get((*slot, kind), {})) for kind in filters}
        for name in (name for name in names if name not in now["where"] | now["contains"]):
            lists = table.cells[name].str.contains(_BETWEEN_WORDS).any()
            now["contains" if lists else "where"][name] = []
        for kind, wanted in now.items():
            owner.set((*slot, kind), {k: v for k, v in wanted.items() if k in names} or None)

    columns, offered = st.columns(4), list(dict.fromkeys([*table.cells.columns, *in_use]))
    with columns[0]:
        label = tr("Use only some rows, by")
        entries.some_of(
            label, (*slot, "where"), offered, in_use, choose, placeholder=tr("All rows")
        )
    rows = [(kind, name, values) for kind, each in filters.items() for name, values in each.items()]
    for number, (kind, name, wanted) in enumerate(rows):
        cells = table.cells[name] if name in table.cells else pd.Series(dtype=str)
        present = set(cells)
        if kind == "contains":
            present = {part for cell in present for part in re.split(_BETWEEN_WORDS, cell) if part}
        with columns[1 + number % 2]:
            fields.choices(
                tr(
                    "Keep where {name} is" if kind == "where" else "Keep where {name} includes",
                    name=literal(name),
                ),
                (*slot, kind, name),
                list(dict.fromkeys([*sorted(present)[:MOST_OPTIONS], *wanted])),
                wanted,
                accept_new_options=len(present) > MOST_OPTIONS,
            )
    if slot == ("towns",):
        with columns[3]:
            fields.edit(*slot, "min_demand")
