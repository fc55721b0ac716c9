"""Tables on a page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pipeplan.core.report.exports import csv_bytes


def show_table(table: pd.DataFrame, file_name: str, hidden: Sequence[str] = ()) -> None:
    """Show a table with readable numbers, and offer it as CSV, hidden columns included."""
    formats = {
        str(title): st.column_config.NumberColumn(format=_format(column))
        for title, column in table.items()
        if pd.api.types.is_float_dtype(column)
    }
    shown = [str(title) for title in table if title not in hidden]
    st.dataframe(table, hide_index=True, column_order=shown, column_config=formats, placeholder="")
    st.download_button(
        f"Download {file_name}", csv_bytes(table), file_name, "text/csv", on_click="ignore"
    )


def _format(column: pd.Series) -> str:
    largest = column.abs().max()
    return "%,.0f" if largest >= 10_000 else "%,.1f" if largest >= 100 else "%,.3f"
