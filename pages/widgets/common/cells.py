"""Tables to type into. As in `entries.py`, only what the user enters is acted on.

The browser keeps what was typed by row number, and goes on showing it. So it gets a new table when
the rows are others, or when a cell does not hold what was typed, as after Undo.
"""

# ruff: noqa: ANN401  # cells are of any kind, and options are passed on to Streamlit

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from pipeplan.core.base.errors import InputError
from pipeplan.core.base.language import language, tr
from pipeplan.pages.widgets.common.messages import literal
from pipeplan.pages.widgets.common.state import current, reporting


class Cell(NamedTuple):
    """What has been entered, with the labels of its row and its column."""

    row: Any
    column: str
    value: Any


@dataclass
class _Table:
    number: int
    rows: tuple[Hashable, ...]
    typed: dict[tuple[int, str], Any] = field(default_factory=dict)
    meant: dict[tuple[int, str], Any] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)

    def holds(self, table: pd.DataFrame) -> bool:
        return not self.refusals and all(
            _plain(table[column].iloc[row]) == value for (row, column), value in self.meant.items()
        )


def editable(
    table: pd.DataFrame,
    name: str,
    act: Callable[[list[Cell]], object],
    read: Callable[[Cell], Any] = lambda cell: cell.value,
    **options: Any,
) -> None:
    """Show a table, and act on its new cells, of which a paste brings many.

    `read` returns an entry as the table would show it, or raises the reason why it cannot be.
    """
    rows = current().key, language(), *table, *table.index
    own: _Table = st.session_state.get(f"cells:{name}") or _Table(0, ())
    refusals = own.refusals
    if f"{name}:{own.number}" not in st.session_state or own.rows != rows or not own.holds(table):
        own = st.session_state[f"cells:{name}"] = _Table(own.number + 1, rows)
    key = f"{name}:{own.number}"

    def take() -> None:
        edited = st.session_state[key]["edited_rows"]
        typed = {(int(row), column): v for row in edited for column, v in edited[row].items()}
        cells = []
        for (row, column), value in typed.items() - own.typed.items():
            cell = Cell(table.index[row], column, _plain(value))
            try:
                own.meant[row, column] = read(cell)
            except InputError as error:
                own.refusals.append(f"{error.problems[0]} {tr('Nothing was changed.')}")
            else:
                cells.append(cell._replace(value=own.meant[row, column]))
        own.typed = typed
        if cells and not own.refusals:
            with reporting():
                act(cells)

    with st.container():
        if refusals:
            st.error(literal(refusals[0]))
    st.data_editor(table, hide_index=True, key=key, on_change=take, placeholder="", **options)


def _plain(value: Any) -> Any:
    return None if pd.isna(value) or value == "" else value
