"""Read a demand that comes in segments and contracts: as columns, or as rows of a demand table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import tr
from pipeplan.core.base.words import counted
from pipeplan.core.layers.guesses import quoted
from pipeplan.core.layers.parts import most_at_once, packed
from pipeplan.core.layers.zeros import figures
from pipeplan.core.readers.table import MOST_ROWS_LISTED, Table
from pipeplan.core.scenario.headers import PEAK
from pipeplan.core.scenario.layers import DemandTable
from pipeplan.core.scenario.segments import Segment, backwards, name_key
from pipeplan.core.scenario.units import heat_unit_in

YEARS = "first_year", "last_year"
# What a row of the demand table may have of its own, with headers that suggest it.
OF_A_ROW = {
    "first_year": "(first|start|from)_year|ano_inicial|primeiro_ano|erstes_jahr",
    "last_year": "(last|end|to)_year|ano_final|ultimo_ano|letztes_jahr",
    "margin_per_demand": "margin(_per_demand)?|margem|marge",
    "peak": rf"{PEAK}\w*",
}
SEGMENT_HEADERS = ["segmento?", "(customer|market|kunden)_?(segment|class|gruppe)|sector|setor"]


def segment_columns(table: Table, segments: Sequence[Segment]) -> dict[str, str]:
    """Return the column of each segment that names one."""
    faults, columns = Faults(), dict[str, str]()
    for segment in segments:
        with faults.gathering():
            if segment.column:
                columns[segment.name] = table.named(segment.column, "segments")
    if len(set(columns.values())) < len(columns):
        twice = pd.Series(columns.values())
        cause = tr("Several segments name {columns}.", columns=quoted([*twice[twice.duplicated()]]))
        faults.add(table.file, "", cause, tr("Give each segment a column of its own."))
    faults.raise_any()
    return columns


def row_columns(table: Table, spec: DemandTable, segments: Sequence[Segment]) -> dict[str, str]:
    """Return the columns, by key, in which a row has its segment and its own figures."""
    faults, columns = Faults(), dict[str, str]()
    for key in ("segment", *OF_A_ROW):
        with faults.gathering():
            if named := getattr(spec, key):
                columns[key] = table.named(named, key)
    as_columns = any(segment.column for segment in segments)
    if as_columns and spec.segment:
        cause = tr("The segments are given both as columns and as rows.")
        faults.add(table.file, "", cause, tr("Clear `segment`, or the column of each segment."))
    faults.raise_any()
    sought = segments and not as_columns and spec.segment is None
    if sought and len(guesses := table.guess(SEGMENT_HEADERS)) == 1:
        columns["segment"] = guesses[0]
    return columns


def read_row_terms(
    table: Table, columns: dict[str, str], segments: Sequence[Segment]
) -> pd.DataFrame:
    """Return those columns' values. A segment is spelt as in the scenario, or else as first met."""
    faults, terms = Faults(), pd.DataFrame(index=table.cells.index)
    for key, column in columns.items():
        with faults.gathering():
            if key == "segment":
                terms[key] = _names(table, column, segments)
            else:
                terms[key] = _years(table, column) if key in YEARS else figures(table, key, column)
    faults.raise_any()
    return terms


def _names(table: Table, column: str, segments: Sequence[Segment]) -> "pd.Series[str]":
    cells = table.cells[column]
    table.refuse(column, (cells == "", tr("The cell is empty."), tr("Name the row's segment.")))
    spelt = {name_key(segment.name): segment.name for segment in segments}
    return cells.map({cell: spelt.setdefault(name_key(cell), cell) for cell in cells.unique()})


def _years(table: Table, column: str) -> "pd.Series[float]":
    years = table.numbers(column)
    odd = years.notna() & ~years.isin(range(1, 10_000))
    cure = tr("Write a year such as 2030, or leave the cell empty.")
    table.refuse(column, (odd, tr("{} is not a year."), cure))
    return years


def in_columns(table: Table, columns: dict[str, str], whole: Table | None = None) -> pd.DataFrame:
    """Return a `segment` and a `demand` for each row and column, by row. A blank is no demand."""
    faults, found = Faults(), []
    for name, column in columns.items():
        with faults.gathering():
            mark = (whole or table).decimal_mark(column)
            demand = replace(table, decimal=mark).numbers(column, 0)
            found.append(pd.DataFrame({"segment": name, "demand": demand.fillna(0.0)}))
            if len(blank := demand.index[demand.isna()]):
                text = tr(
                    '"{column}" is empty in {rows}, which is taken as no demand in that segment.',
                    column=column,
                    rows=counted(len(blank), table.row_word),
                )
                table.note(text, (Item(table.row_name(row)) for row in blank))
    if len({heat_unit_in(column) for column in columns.values()} - {""}) > 1:
        cause = tr("{columns} are in different units.", columns=quoted(list(columns.values())))
        faults.add(table.file, "", cause, tr("Give every segment in the same unit."))
    faults.raise_any()
    table.note(tr("The demand is the sum of {columns}.", columns=quoted(list(columns.values()))))
    return pd.concat(found)


def by_town(
    table: Table, rows: pd.DataFrame, towns: pd.Index, segments: Sequence[Segment], since: int
) -> pd.DataFrame:
    """Return each town's `parts`, and its `demand`: the most that they come to at once.

    `rows` has a part for each row of the table, or several, with the position of its `town`.
    """
    rows = rows if "segment" in rows else rows.assign(segment="")
    rows = rows.reindex(columns=["town", "segment", "demand", *OF_A_ROW])
    for key in YEARS:
        usual = rows["segment"].map({each.name: getattr(each, key) for each in segments})
        rows[key] = np.where(rows[key].isna(), usual.astype(float), rows[key])
    _check_order(table, rows)
    rows = rows[(rows["demand"] > 0) | (rows["peak"] > 0)]
    owners, amounts = rows["town"].to_numpy(np.int64), rows["demand"].to_numpy(float)
    years = [rows[key].to_numpy(float) for key in YEARS]
    demand = most_at_once(owners, len(towns), amounts, years, since)
    share = np.divide(amounts, demand[owners], np.zeros(len(rows)), where=demand[owners] > 0)
    return pd.DataFrame({"demand": demand, "parts": packed(rows.assign(share=share), towns)}, towns)


def _check_order(table: Table, rows: pd.DataFrame) -> None:
    wrong = rows[rows["last_year"] < rows["first_year"]]
    wrong = wrong[~wrong.index.duplicated()]
    cure = tr("Correct one of them. An empty cell stands for the year of the row's segment.")
    faults = [
        Fault(table.file, table.row_name(row), backwards(int(first), int(last)), cure)
        for row, first, last in wrong[list(YEARS)][:MOST_ROWS_LISTED].itertuples()
    ]
    if len(rest := wrong.index[MOST_ROWS_LISTED:]):
        same = tr("They have the same fault.")
        faults.append(Fault(table.file, table.row_names(rest), same, cure))
    if faults:
        raise InputError(*faults)


def note_unread(table: Table, spec: DemandTable, taken: Sequence[str]) -> None:
    """Point out a column that looks like a row's own figure. None is guessed: each moves money."""
    for key, pattern in OF_A_ROW.items():
        found = [name for name in table.guess([pattern]) if name not in taken]
        if found and getattr(spec, key) is None:
            text = tr(
                "{columns} is not used. To use it, choose it as `{key}`.",
                columns=quoted(found),
                key=key,
            )
            table.note(text, warning=True)
