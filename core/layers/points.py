"""The towns and sources layers, as clean tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.findings import Item, located
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import counted, examples
from pipeplan.core.layers.columns import column_for, guessed, guesses_for
from pipeplan.core.layers.deadlines import check_deadlines, read_deadlines
from pipeplan.core.layers.demand import joined_demand
from pipeplan.core.layers.guesses import note_doubts, quoted
from pipeplan.core.layers.load_columns import load_column, load_values
from pipeplan.core.layers.positions import place_rows, positions
from pipeplan.core.layers.segments import by_town, in_columns, segment_columns
from pipeplan.core.layers.served_lists import apply_served_lists
from pipeplan.core.layers.source_terms import with_terms
from pipeplan.core.layers.zeros import figures, note_zeros
from pipeplan.core.readers.table import Table
from pipeplan.core.scenario.layers import DemandTable, PointLayer, Sources, Towns
from pipeplan.core.scenario.segments import Segment
from pipeplan.core.scenario.units import heat_unit_in

# The figures that a town may have of its own, with the range of each.
OWN_FIGURES = {
    "margin_per_demand": (-np.inf, np.inf),
    "take_up": (0, 1),
    "demand_growth": (-0.99, 0.99),  # so that 1, meant as 1 %, is refused
    "cost_per_town": (0, np.inf),
    "cost_per_demand": (0, np.inf),
}
TOWN_COLUMNS = ("id", "name", "demand", "served", "required_by", "excluded", *OWN_FIGURES)


def read_towns(
    table: Table,
    spec: Towns,
    first_year: int = 1,
    demand: tuple[Table, DemandTable] | None = None,
    sized_by: str = "",
    *,
    segments: Sequence[Segment] = (),
) -> pd.DataFrame:
    """Return the towns, indexed by id. What was guessed or left out goes into the tables' notes.

    `served` is NA where nobody has said, and a figure is NaN where the scenario's applies.
    `demand_in` is the unit of heat that the demand's header states, if any. There is an `outline`
    only if some town has one, and there are `parts` only with segments or contracts.
    """
    whole, table = table, table.filtered(spec)
    faults, passing = Faults(), len(table.cells)
    columns: dict[str, str] = {}
    with faults.gathering():
        table = place_rows(table, spec)
    towns, lines = pd.DataFrame(index=table.cells.index), passing - len(table.cells)
    if not faults.found:
        with faults.gathering():
            towns = positions(table, outlined=True)
    wide = [segment.column for segment in segments if segment.column]
    for key in TOWN_COLUMNS:
        with faults.gathering():
            if key == "demand" and demand:
                index = table.cells.index
                found = joined_demand(whole, index, *demand, segments=segments, since=first_year)
                towns = towns.join(found)
            elif key == "demand" and wide:
                towns = towns.join(_in_segments(table, segments, first_year))
            elif key == "demand" and spec.demand_each is not None and not spec.demand:
                towns[key] = _same_demand(table, spec, spec.demand_each)
            else:
                columns[key] = column_for(table, spec, key, needed=key == "demand")
                towns[key] = _values(table, key, columns[key])
    for key in ("peak", "height"):
        with faults.gathering():
            others = replace(table, cells=table.cells.drop(columns=wide, errors="ignore"))
            columns[key] = load_column(others, spec, key, sized_by, columns.get("demand", ""))
            towns[key] = load_values(table, key, columns[key])
    with faults.gathering():
        towns["region"] = table.cells[table.named(spec.region, "region")] if spec.region else ""
    with faults.gathering():
        apply_served_lists(whole, columns.get("id", ""), towns, spec)
    if "required_by" in towns:
        with faults.gathering():
            check_deadlines(table, columns["required_by"], towns, first_year)
    faults.raise_any()

    towns["name"] = towns["name"].mask(towns["name"] == "", towns["id"])
    headers = wide or [column_for(*demand, "demand") if demand else columns.get("demand", "")]
    towns["demand_in"] = max(map(heat_unit_in, headers))  # those that state one agree
    _note_peak_unit(table, columns["peak"], sized_by)
    table.note(guessed(spec, columns))
    _note_ids(table, columns["id"])
    if demand:
        _note_peak_unit(demand[0], demand[1].peak or "", sized_by)
        _note_unmatched(demand[0], towns[towns["demand"].isna()])
    towns = _large_enough(table, towns.fillna({"demand": 0}), spec.min_demand)
    if len(towns) < (before := len(whole.cells) - lines):
        table.note(
            tr(
                "The filters keep {count:,} of {towns}.",
                count=len(towns),
                towns=counted(before, "town"),
            )
        )
    return towns.set_index("id")


def read_points(table: Table, spec: PointLayer, noun: str) -> pd.DataFrame:
    """Return the points of a layer, with a name each. One that is made up is always English."""
    table = place_rows(table.filtered(spec), spec)
    points = positions(table, outlined=True)
    column = column_for(table, spec, "name")
    names = _values(table, "name", column)
    table.note(guessed(spec, {"name": column}))
    points["name"] = [name or f"{noun} {number}" for number, name in enumerate(names, start=1)]
    return points


def read_sources(table: Table, spec: Sources, sized_by: str = "") -> pd.DataFrame:
    """Return the points of supply. `capacity` and `height` are NaN where none is given."""
    sources = read_points(table, spec, "Source")
    table = table.keeping(table.cells.index.isin(sources.index))
    column = load_column(table, spec, "height", sized_by)
    sources["height"] = load_values(table, "height", column)
    table.note(guessed(spec, {"height": column}))
    sources = with_terms(sources, table, spec)
    if spec.capacity:
        column = table.named(spec.capacity, "capacity")
        return sources.assign(capacity=figures(table, "capacity", column))
    if spec.capacity is None:  # never guessed, as it is often in another unit than the demand
        note_doubts(table, spec, "capacity", "")
    return sources.assign(capacity=np.nan)


def _note_peak_unit(table: Table, column: str, sized_by: str) -> None:
    if sized_by == "heat" and (unit := heat_unit_in(column)) not in {"", "kW"}:
        text = tr(
            '"{column}" seems to be in {unit}, but as `peak` it is read as kW.',
            column=column,
            unit=unit,
        )
        table.note(text, warning=True)


def _in_segments(table: Table, segments: Sequence[Segment], first_year: int) -> pd.DataFrame:
    rows, index = in_columns(table, segment_columns(table, segments)), table.cells.index
    return by_town(
        table, rows.assign(town=index.get_indexer(rows.index)), index, segments, first_year
    )


def _note_unmatched(table: Table, towns: pd.DataFrame) -> None:
    if len(towns):
        text = tr("With no row here, and so with a demand of 0: {towns}.", towns=_listed(towns))
        table.note(text, items_of(towns), warning=True)


def _same_demand(table: Table, spec: Towns, each: float) -> float:
    table.note(tr("Every town is given the same demand, {each:,.10g}.", each=each))
    if spec.demand is None and (own := guesses_for(replace(table, notes=[]), spec, "demand")[0]):
        text = tr(
            "`demand_each` is set, so the figures in {columns} are not used. Clear it to use them.",
            columns=quoted(own),
        )
        table.note(text, warning=True)
    return float(each)


def _listed(towns: pd.DataFrame) -> str:
    return f"{counted(len(towns), 'town')} ({examples(towns['name'])})"


def items_of(towns: pd.DataFrame, details: Iterable[str] | None = None) -> tuple[Item, ...]:
    """List some towns for a finding."""
    return located(towns["name"].tolist(), towns[["lon", "lat"]].to_numpy(), details)


def _large_enough(table: Table, towns: pd.DataFrame, least: float) -> pd.DataFrame:
    small = towns[towns["demand"] < least]
    if len(small) == len(towns):
        cause = tr("No town has a demand of {least:,.10g} or more.", least=least)
        raise InputError(Fault(table.file, "", cause, tr("Lower `min_demand`.")))
    if len(small):
        total = small["demand"].sum()
        text = tr(
            "Left out by `min_demand`, with a demand of {total:,.15g} in all: {towns}.",
            total=total,
            towns=_listed(small),
        )
        table.note(text, items_of(small))
    for text, some in (
        (
            marked("Marked as required, but left out by `min_demand`: {names}."),
            small[small["required_by"].notna()],
        ),
        (
            marked("Marked as served, but left out by `min_demand`: {names}."),
            small[small["served"].fillna(value=False)],
        ),
    ):
        if len(some):
            table.note(tr(text, names=examples(some["name"])), items_of(some))
    return towns.drop(small.index)


def _note_ids(table: Table, column: str) -> None:
    if not column:
        table.note(
            tr(
                "There is no id column, so each town's id is its {row} number.",
                row=tr(table.row_word),
            )
        )
    elif column in table.texts and len(set(table.cells[column].str.len())) > 1:
        table.note(
            tr(
                'The ids in "{column}" are stored as numbers, so any leading zeros are lost.',
                column=column,
            )
        )


def _values(table: Table, key: str, column: str) -> pd.Series:
    index = table.cells.index
    match key:
        case "id":
            return unique_ids(table, column, "town") if column else index.to_series().astype(str)
        case "name":
            return table.cells[column] if column else pd.Series("", index)
        case "demand":
            demand = table.numbers(column, 0, needed=True)
            note_zeros(table, key, column, demand)
            return demand
        case "served":
            return pd.Series(table.flags(column) if column else pd.NA, index, dtype="boolean")
        case "excluded":
            return table.flags(column) if column else pd.Series(data=False, index=index)
        case _:
            return _figures(table, key, column) if column else pd.Series(np.nan, index)


def unique_ids(table: Table, column: str, noun: str) -> pd.Series:
    """Read a column in which every row has an id of its own."""
    ids = table.cells[column]
    repeated = ids.duplicated(keep=False) & (ids != "")
    cure = tr("Give each {noun} an id of its own.", noun=noun)
    table.refuse(
        column,
        (ids == "", tr("The id is empty."), cure),
        (repeated, tr("The id {} is used more than once."), cure),
    )
    return ids


def _figures(table: Table, key: str, column: str) -> pd.Series:
    """Read a town's own figures, or its deadline. A header may say that a share is in per cent."""
    if key not in OWN_FIGURES:
        return read_deadlines(table, column)
    low, high = OWN_FIGURES[key]
    if high > 1 or "%" not in column or table.cells[column].str.contains("%").any():
        return figures(table, key, column, (low, high))
    values = figures(table, key, column, (100 * low, 100 * high))
    if values.abs().max() > high:
        table.note(tr('"{column}" was read as percentages.', column=column))
        return values / 100
    # A spreadsheet shows 0.5 as 50 %, under the same header.
    table.note(
        tr('"{column}" was read as fractions: 0.5 is 50 %.', column=column),
        warning=key != "take_up",
    )
    return values
