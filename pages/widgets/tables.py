"""Tables on a page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pipeplan.core.report import display
from pipeplan.core.report.exports import csv_bytes


def show_table(
    table: pd.DataFrame, file_name: str, hidden: Sequence[str] = (), *, street_scale: bool = False
) -> None:
    """Show a table with readable numbers, and offer it as CSV, hidden columns included."""
    shown = display.at_street_scale(table) if street_scale else table
    formats = {
        str(title): st.column_config.NumberColumn(format=display.number_format(column))
        for title, column in shown.items()
        if pd.api.types.is_float_dtype(column)
    }
    order = [str(title) for title in shown if title not in hidden]
    st.dataframe(shown, hide_index=True, column_order=order, column_config=formats, placeholder="")
    st.download_button(
        f"Download {file_name}", lambda: csv_bytes(table), file_name, "text/csv", on_click="ignore"
    )
