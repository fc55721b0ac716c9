"""Tables on a page."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from pandas.io.formats.style import Styler

from pipeplan.core.base.language import ENGLISH, language, local, tr
from pipeplan.core.network.scale import REGION, Scale
from pipeplan.core.plan import display
from pipeplan.pages.widgets.common.downloads import download
from pipeplan.pages.widgets.common.messages import literal

MOST_STYLED = 20_000  # cells. More would be slow, so their numbers get the browser's own marks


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
    formats = {}
    if "depends on" in shown:  # long names would push the projects' money out of sight
        formats = {
            tr("name"): st.column_config.Column(width=190),
            tr("years"): st.column_config.Column(width=85),
        }
    order = [display.title_of(title) for title in shown if title not in hidden]
    show_frame(shown, column_order=order, column_config=formats, placeholder="")
    offer_csv(tr("Download {file_name}", file_name=file_name), lambda: table, file_name, of)


def show_frame(table: pd.DataFrame, **options: Any) -> None:  # noqa: ANN401  # Streamlit's
    """Show a table in the language in use, with its numbers in that language's marks."""
    shown = display.translated(table).reset_index(drop=True)
    numbers = {
        display.title_of(title): column
        for title, column in table.items()
        if pd.api.types.is_float_dtype(column)
    }
    data: pd.DataFrame | Styler = shown
    if language() == ENGLISH:
        formats = {title: display.number_format(column) for title, column in numbers.items()}
    elif shown.size <= MOST_STYLED:  # they still sort as numbers
        writers: dict[Any, Any] = {
            title: partial(_written, places=display.decimals(column))
            for title, column in numbers.items()
        }
        data, formats = shown.style.format(writers, na_rep=""), {}
    else:
        data = shown.round({title: display.decimals(column) for title, column in numbers.items()})
        formats = dict.fromkeys(numbers, "localized")
    columns = {title: st.column_config.NumberColumn(format=each) for title, each in formats.items()}
    options["column_config"] = columns | options.get("column_config", {})
    options.setdefault("hide_index", True)
    st.dataframe(data, **options)


def number_column(title: str, column: pd.Series) -> Any:  # noqa: ANN401  # Streamlit's
    """Describe a column of a table with ticks or entries, which cannot be styled."""
    if language() == ENGLISH:
        return st.column_config.NumberColumn(title, format=display.number_format(column))
    step = 10 ** -display.decimals(column)
    return st.column_config.NumberColumn(title, format="localized", step=step)


def _written(number: float, places: int) -> str:
    return local(f"{number:z,.{places}f}")


def show_text_table(table: pd.DataFrame) -> None:
    """Show a small table of long texts, which wrap where `show_table` would cut them off."""
    st.table(display.translated(table).map(literal).rename(columns=literal), hide_index=True)


def offer_csv(
    label: str,
    table: Callable[[], pd.DataFrame],
    file_name: str,
    of: str | None = None,
    hint: str | None = None,
) -> None:
    """Offer a table as CSV, in the dialect that the user chose. It is made only at the click."""
    download(label, file_name, lambda now: now.handover.csv(table()), of, hint)
