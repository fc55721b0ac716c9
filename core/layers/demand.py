"""The towns' demand, from a second table."""

from dataclasses import replace

import pandas as pd

from pipeplan.core.base.errors import Fault, InputError, Prompt
from pipeplan.core.base.findings import Item
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.ids import matched_ids
from pipeplan.core.layers.join_search import likely_joins
from pipeplan.core.layers.joins import Join, Keys, keys_under
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable

_SET_JOIN = "Set `columns` to some of its columns, and `town_columns` to the same of the towns."


def join_in_force(towns: Table, table: Table, spec: DemandTable) -> Join:
    """Return the columns of the demand table and of the towns, as set or else as found.

    Both tables are as they were opened, before any filter.
    """
    given = Join(
        tuple(dict.fromkeys(table.named(name, "columns") for name in spec.columns)),
        tuple(dict.fromkeys(towns.named(name, "town_columns") for name in spec.town_columns)),
    )
    if all(given):
        return given
    rows = table.filtered(spec).cells
    if spec.demand:
        rows = rows.drop(columns=list({table.named(spec.demand, "demand")} - {*given.columns}))
    joins = likely_joins(rows, towns.cells, given)
    if len(joins) == 1:
        return joins[0]
    cause = f"No columns were found that match most of its rows with {towns.file}."
    if joins:
        cause = f"It could be joined in several ways: {'; or '.join(map(str, joins))}."
    side, key = (1, "town_columns") if given.columns else (0, "columns")
    singles = [join[side][0] for join in joins if len(join[side]) == 1]
    names = dict.fromkeys(singles or (rows, towns.cells)[side].columns)
    prompt = f"Which column of {(table, towns)[side].file} tells the towns apart?"
    question = Prompt.among((key,), prompt, names)
    raise InputError(Fault(table.file, "", cause, _SET_JOIN, question))


def joined_demand(
    towns: Table, kept: pd.Index, table: Table, spec: DemandTable
) -> "pd.Series[float]":
    """Return the demand of the `kept` rows of the towns; NaN where the table has none."""
    column = column_for(table, spec, "demand", needed=True)
    join = join_in_force(towns, table, spec)
    table = table.filtered(spec)
    keys = keys_under(join, table.cells, towns.cells)
    wanted = keys.towns[kept]
    used = keys.rows.isin(wanted) & (keys.rows != "")
    if not used.any():
        cause = f"No row matches a town, by {join}."
        raise InputError(Fault(table.file, "", cause, _SET_JOIN))
    _check_towns_apart(towns, join, wanted[wanted.isin(keys.rows[used])])
    _check_repeats(table, join, keys.rows[used], spec)
    values = replace(table.keeping(used), decimal=table.decimal_mark(column))
    demand = values.numbers(column, 0, needed=True).groupby(keys.rows[used]).sum()

    table.note(guessed(spec, {"demand": column}))
    how = "" if spec.columns and spec.town_columns else ", which was found from the cells"
    table.note(f"It gives the demand of {counted(len(demand), 'town')}, matching {join}{how}.")
    if len(join.columns) == len(join.town_columns):  # for the note on leading zeros
        for own, theirs in zip(*join, strict=True):
            matched_ids(table, table.cells[own][used], towns.cells[theirs])
    _note_doubts(table, join, column, keys, kept)
    return wanted.map(demand).astype(float)


def _labels(table: Table, columns: tuple[str, ...], rows: pd.Index) -> list[str]:
    cells = table.cells.loc[rows, list(columns)].itertuples(name=None)
    return [f"{' '.join(key).strip() or 'no key'} ({table.row_word} {row})" for row, *key in cells]


def _check_towns_apart(towns: Table, join: Join, keys: "pd.Series[str]") -> None:
    """Refuse to give one row's demand to several towns."""
    if len(alike := keys[keys.duplicated(keep=False)].sort_values(kind="stable").index):
        labels = examples(_labels(towns, join.town_columns, alike))
        cause = f"Matching {join} does not tell these towns apart: {labels}."
        cure = "Add a column, such as the region, to `columns` and `town_columns` of the demand."
        raise InputError(Fault(towns.file, "", cause, cure))


def _check_repeats(table: Table, join: Join, keys: "pd.Series[str]", spec: DemandTable) -> None:
    if not len(repeats := keys[keys.duplicated(keep=False)].sort_values(kind="stable").index):
        table.note("`repeats` has no effect, as no town has several rows." if spec.repeats else "")
        return
    labels = _labels(table, join.columns, repeats)
    if spec.repeats == "sum":
        table.note(f"Rows of the same town were added up: {examples(labels)}.", map(Item, labels))
        return
    cause = f"A town is listed more than once: {examples(labels)}."
    cure = 'Add them up (in a scenario file: repeats = "sum"), set `where`, or add `columns`.'
    question = Prompt(("repeats",), "Add up the rows of the same town?", (("sum", "Add them"),))
    raise InputError(Fault(table.file, "", cause, cure, question))


def _note_doubts(table: Table, join: Join, column: str, keys: Keys, kept: pd.Index) -> None:
    """List the rows that match no town, and those that may be of a town that is filtered out."""
    blank = keys.rows == ""
    shared = keys.rows.isin(keys.towns[kept]) & keys.rows.isin(keys.towns.drop(kept)) & ~blank
    for which, what in (
        (~keys.rows.isin(keys.towns) | blank, "Not used, as no town matches"),
        (shared, "Used, though a town that is filtered out matches too"),
    ):
        if len(rows := which.index[which]):
            labels = _labels(table, join.columns, rows)
            amounts = zip(labels, table.cells[column][rows], strict=True)
            items = (Item(f"{label}: {amount}") for label, amount in amounts)
            text = f"{what}: {counted(len(rows), 'row')}, {examples(labels)}."
            table.note(text, items, warning=True)
