"""The towns' demand, from a second table."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError, Prompt
from pipeplan.core.base.findings import Item
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.columns import column_for, guessed
from pipeplan.core.layers.ids import matched_ids
from pipeplan.core.layers.join_search import likely_joins
from pipeplan.core.layers.joins import Join, Keys, keys_under
from pipeplan.core.layers.segments import (
    SEGMENT_HEADERS,
    YEARS,
    by_town,
    in_columns,
    note_unread,
    read_row_terms,
    row_columns,
    segment_columns,
)
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable
from pipeplan.core.scenario.segments import Segment

_SET_JOIN = marked(
    "Set `columns` to some of its columns, and `town_columns` to the same of the towns."
)


def join_in_force(
    towns: Table, table: Table, spec: DemandTable, segments: Sequence[Segment] = ()
) -> Join:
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
    figures = {
        *row_columns(table, spec, segments).values(),
        *segment_columns(table, segments).values(),
    }
    figures |= {table.named(spec.demand, "demand")} if spec.demand else set()
    rows = rows.drop(columns=list(figures - {*given.columns}))
    joins = likely_joins(rows, towns.cells, given)
    if len(joins) == 1:
        return joins[0]
    cause = tr("No columns were found that match most of its rows with {file}.", file=towns.file)
    if joins:
        ways = f"; {tr('or')} ".join(map(str, joins))
        cause = tr("It could be joined in several ways: {ways}.", ways=ways)
    side, key = (1, "town_columns") if given.columns else (0, "columns")
    singles = [join[side][0] for join in joins if len(join[side]) == 1]
    names = dict.fromkeys(singles or (rows, towns.cells)[side].columns)
    prompt = tr("Which column of {file} tells the towns apart?", file=(table, towns)[side].file)
    question = Prompt.among((key,), prompt, names)
    raise InputError(Fault(table.file, "", cause, tr(_SET_JOIN), question))


def joined_demand(
    towns: Table,
    kept: pd.Index,
    table: Table,
    spec: DemandTable,
    *,
    segments: Sequence[Segment] = (),
    since: int = 1,
) -> pd.DataFrame:
    """Return the `demand` of the `kept` rows of the towns, NaN where the table has none.

    With segments or contracts it has `parts` too, and is the most at once from the year `since`.
    """
    own, wide = row_columns(table, spec, segments), segment_columns(table, segments)
    column = next(iter(wide.values()), "") or column_for(table, spec, "demand", needed=True)
    join = join_in_force(towns, table, spec, segments)
    table = table.filtered(spec)
    keys = keys_under(join, table.cells, towns.cells)
    wanted = keys.towns[kept]
    used = keys.rows.isin(wanted) & (keys.rows != "")
    if not used.any():
        cause = tr("No row matches a town, by {join}.", join=join)
        raise InputError(Fault(table.file, "", cause, tr(_SET_JOIN)))
    _check_towns_apart(towns, join, wanted[wanted.isin(keys.rows[used])])
    matched = keys.rows[used]
    if own or wide:
        rows = _read_parts(table, matched, join, spec, segments)
        owners = pd.Series(range(len(kept)), wanted)[wanted.isin(matched).to_numpy()]
        rows["town"] = matched.map(owners)
        found = by_town(table, rows, kept, segments, since)
        found["demand"] = found["demand"].where(wanted.isin(matched))
        note_unread(table, spec, [column, *own.values(), *wide.values()])
    else:
        _check_repeats(table, join, matched, spec)
        demand = _amounts(table, matched, column).groupby(matched).sum()
        found = pd.DataFrame({"demand": wanted.map(demand).astype(float)})

    table.note(guessed(spec, own | ({} if wide else {"demand": column})))
    text = (
        marked("It gives the demand of {towns}, matching {join}.")
        if spec.columns and spec.town_columns
        else marked(
            "It gives the demand of {towns}, matching {join}, which was found from the cells."
        )
    )
    table.note(tr(text, towns=counted(matched.nunique(), "town"), join=join))
    if len(join.columns) == len(join.town_columns):  # for the note on leading zeros
        for ours, theirs in zip(*join, strict=True):
            matched_ids(table, table.cells[ours][used], towns.cells[theirs])
    _note_doubts(table, join, column, keys, kept)
    return found


def _amounts(table: Table, matched: "pd.Series[str]", column: str) -> "pd.Series[float]":
    used = table.keeping(table.cells.index.isin(matched.index))
    return replace(used, decimal=table.decimal_mark(column)).numbers(column, 0, needed=True)


def _read_parts(
    table: Table,
    matched: "pd.Series[str]",
    join: Join,
    spec: DemandTable,
    segments: Sequence[Segment],
) -> pd.DataFrame:
    """Read the rows that match a town. Those of one town must differ in segment or in years."""
    used, faults = table.keeping(table.cells.index.isin(matched.index)), Faults()
    with faults.gathering():
        terms = read_row_terms(used, row_columns(table, spec, segments), segments)
        apart = terms.filter(["segment", *YEARS]).assign(town=matched)
        alike = apart.groupby(list(apart), dropna=False).ngroup()
        _check_repeats(table, join, alike, spec, in_segments=len(apart.columns) > 1)
    with faults.gathering():
        if wide := segment_columns(table, segments):
            rows = in_columns(used, wide, table)
        else:
            rows = _amounts(table, matched, column_for(table, spec, "demand")).to_frame("demand")
    faults.raise_any()
    rows = rows.join(terms)
    if wide and "peak" in rows:  # a row's peak is that of all its columns together
        of_row = rows["demand"].groupby(level=0)
        rows["peak"] *= (rows["demand"] / of_row.transform("sum")).fillna(1 / len(wide))
    return rows


def _labels(table: Table, columns: tuple[str, ...], rows: pd.Index) -> list[str]:
    cells = table.cells.loc[rows, list(columns)].itertuples(name=None)
    return [
        f"{' '.join(key).strip() or tr('no key')} ({table.row_name(row)})" for row, *key in cells
    ]


def _check_towns_apart(towns: Table, join: Join, keys: "pd.Series[str]") -> None:
    """Refuse to give one row's demand to several towns."""
    if len(alike := keys[keys.duplicated(keep=False)].sort_values(kind="stable").index):
        labels = examples(_labels(towns, join.town_columns, alike))
        cause = tr(
            "Matching {join} does not tell these towns apart: {labels}.", join=join, labels=labels
        )
        cure = tr(
            "Add a column, such as the region, to `columns` and `town_columns` of the demand."
        )
        raise InputError(Fault(towns.file, "", cause, cure))


def _check_repeats(
    table: Table, join: Join, keys: pd.Series, spec: DemandTable, *, in_segments: bool = False
) -> None:
    if not len(repeats := keys[keys.duplicated(keep=False)].sort_values(kind="stable").index):
        table.note(
            tr("`repeats` has no effect, as no town has several rows.") if spec.repeats else ""
        )
        return
    labels = _labels(table, join.columns, repeats)
    if spec.repeats == "sum":
        table.note(
            tr("Rows of the same town were added up: {names}.", names=examples(labels)),
            map(Item, labels),
        )
        return
    cause = tr("A town is listed more than once: {names}.", names=examples(labels))
    cure = tr('Add them up (in a scenario file: repeats = "sum"), set `where`, or add `columns`.')
    if in_segments:
        cause = tr(
            "A town has several rows of the same segment and years: {names}.",
            names=examples(labels),
        )
    elif likely := table.guess(SEGMENT_HEADERS):
        cure += " " + tr('Or choose "{column}" as `segment`.', column=likely[0])
    question = Prompt(
        ("repeats",), tr("Add up the rows of the same town?"), (("sum", tr("Add them")),)
    )
    raise InputError(Fault(table.file, "", cause, cure, question))


def _note_doubts(table: Table, join: Join, column: str, keys: Keys, kept: pd.Index) -> None:
    """List the rows that match no town, and those that may be of a town that is filtered out."""
    blank = keys.rows == ""
    shared = keys.rows.isin(keys.towns[kept]) & keys.rows.isin(keys.towns.drop(kept)) & ~blank
    for which, what in (
        (
            ~keys.rows.isin(keys.towns) | blank,
            marked("Not used, as no town matches: {rows}, {names}."),
        ),
        (shared, marked("Used, though a town that is filtered out matches too: {rows}, {names}.")),
    ):
        if len(rows := which.index[which]):
            labels = _labels(table, join.columns, rows)
            amounts = zip(labels, table.cells[column][rows], strict=True)
            items = (Item(f"{label}: {amount}") for label, amount in amounts)
            text = tr(what, rows=counted(len(rows), "row"), names=examples(labels))
            table.note(text, items, warning=True)
