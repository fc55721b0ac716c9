"""Tables on a page."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from pipeplan.core.network.scale import REGION, Scale
from pipeplan.core.plan import display
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import literal


def show_table(
    table: pd.DataFrame,
    file_name: str,
    of: str | None = None,
    hidden: Sequence[str] = (),
    scale: Scale = REGION,
    rows: "pd.Series[bool] | None" = None,
) -> None:
    """Show a table, perhaps `of` a kind of run, or some of its rows. Its CSV file has it all."""
    shown = display.at_scale(table if rows is None else table[rows], scale)
    formats = {
        str(title): st.column_config.NumberColumn(format=display.number_format(column))
        for title, column in shown.items()
        if pd.api.types.is_float_dtype(column)
    }
    if "depends on" in shown:  # long names would push the projects' money out of sight
        formats |= {
            "name": st.column_config.Column(width=190),
            "years": st.column_config.Column(width=85),
        }
    order = [str(title) for title in shown if title not in hidden]
    shown = shown.rename(columns=str)
    st.dataframe(shown, hide_index=True, column_order=order, column_config=formats, placeholder="")
    offer_csv(f"Download {file_name}", lambda: table, file_name, of)


def show_text_table(table: pd.DataFrame) -> None:
    """Show a small table of long texts, which wrap where `show_table` would cut them off."""
    st.table(table.map(literal).rename(columns=literal), hide_index=True)


def offer_csv(
    label: str,
    table: Callable[[], pd.DataFrame],
    file_name: str,
    of: str | None = None,
    hint: str | None = None,
) -> None:
    """Offer a table as CSV, in the dialect that the user chose. It is made only at the click."""
    download(label, file_name, lambda now: now.handover.csv(table()), of, hint)
