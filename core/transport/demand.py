"""The demand between pairs of places, in every year of the plan."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.core.base import limits
from pipeplan.core.base.errors import Fault, Faults, InputError, Prompt
from pipeplan.core.base.findings import Item, listed
from pipeplan.core.base.language import tr
from pipeplan.core.base.numerals import evident_decimal_mark
from pipeplan.core.base.words import counted, examples
from pipeplan.core.readers.table import LARGEST, Table
from pipeplan.core.scenario.headers import plain
from pipeplan.core.scenario.transport import Trips
from pipeplan.core.transport.columns import columns_of, report
from pipeplan.core.transport.places import places_named

FIRST_YEAR = ("horizon", "first_year")
_PAIR = ["origin", "destination"]
_YEAR_IN_HEADER = re.compile(r"\D*((?:19|2[01])\d\d)(?:_0)?\D*")


def read_demand(
    table: Table, spec: Trips, places: pd.DataFrame, calendar: range, growth: float
) -> pd.DataFrame:
    """Return a row for each (origin, destination), and a column for each year."""
    whole, table = table, table.filtered(spec)
    if len(table.cells) < len(whole.cells):
        table.note(
            tr(
                "The filter keeps {kept:,} of {rows}.",
                kept=len(table.cells),
                rows=counted(len(whole.cells), "row"),
            )
        )
    columns, by_year = _columns(table, spec)
    report(table, spec, columns, [*by_year.values(), *spec.where, *spec.contains])
    faults, rows, figures = Faults(), pd.DataFrame(index=table.cells.index), {}
    for key in _PAIR:
        with faults.gathering():
            rows[key] = places_named(table, columns[key], places)
    with faults.gathering():
        rows["growth"] = _growth(table, columns["growth"])
    with faults.gathering():
        rows["year"] = _years(table, columns["year"]) if columns["year"] else calendar[0]
    dated = _with_one_decimal_mark(table, list(by_year.values()))
    for year, column in (by_year or {calendar[0]: columns["demand"]}).items():
        with faults.gathering():
            figures[year] = dated.numbers(column, 0, needed=not by_year)
    faults.raise_any()

    given = pd.DataFrame(figures)
    cure = tr("Enter one, or remove the row.")
    table.refuse(None, (given.isna().all(axis=1), tr("It has no demand in any year."), cure))
    _check_repeats(table, spec, rows)
    if columns["year"]:
        rows, given = _one_row_a_pair(rows, given[calendar[0]])
    _check_start(table, list(map(int, given.columns)), calendar)
    pairs = zip(*(rows[key].map(places["name"]) for key in _PAIR), strict=True)
    titles = [tr("{origin} to {destination}", origin=a, destination=b) for a, b in pairs]
    rows = rows.assign(name=titles, growth=rows["growth"].fillna(growth))
    limits.check_table_size(table.file, len(rows), len(calendar) + len(given.columns))
    demand = _every_year(table, rows, given, calendar, dated=bool(by_year or columns["year"]))
    return _to_carry(table, rows, demand)


def _columns(table: Table, spec: Trips) -> tuple[dict[str, str], dict[int, str]]:
    """Return the columns by key, and those that hold one year's demand each."""
    columns = columns_of(table, spec, [*_PAIR, "year", "growth"], _PAIR)
    found = [
        (int(year[1]), name)
        for name in table.cells.columns
        if (year := _YEAR_IN_HEADER.fullmatch(plain(name))) and name not in columns.values()
    ]
    if columns["year"] or not found or (spec.demand and not _heads_a_year(spec.demand)):
        return columns | columns_of(table, spec, ["demand"], ["demand"]), {}
    if spec.demand:
        named = table.named(spec.demand, "demand")
        return columns, {year: name for year, name in found if name == named}
    by_year, years = dict(sorted(found)), [year for year, _ in found]
    if twice := [f'"{name}"' for year, name in found if years.count(year) > 1]:
        cause = tr("Several columns are for the same year: {columns}.", columns=examples(twice))
        raise InputError(Fault(table.file, "", cause, tr("Keep one for each year.")))
    names = examples(f'"{name}"' for name in by_year.values())
    single = columns_of(table, spec, ["demand"])["demand"]
    if single and single not in by_year.values():
        cause = tr(
            'The demand could be in "{column}", or by year in {columns}.',
            column=single,
            columns=names,
        )
        cure = tr(
            'Say which (in a scenario file: demand = "{column}", or demand = "" for the years).',
            column=single,
        )
        choices = ("", tr("The columns by year")), (single, single)
        question = Prompt(("demand",), tr("Where is the demand?"), choices)
        raise InputError(Fault(table.file, "", cause, cure, question))
    table.note(tr("The demand by year was read from {columns}.", columns=names))
    return columns, by_year


def _heads_a_year(name: str) -> bool:
    return bool(_YEAR_IN_HEADER.fullmatch(plain(name)))


def _with_one_decimal_mark(table: Table, columns: list[str]) -> Table:
    """Let any year's column show the decimal mark of them all."""
    if table.decimal or not columns:
        return table
    return replace(table, decimal=evident_decimal_mark(pd.concat(map(table.written, columns))))


def _growth(table: Table, column: str) -> "pd.Series[float] | float":
    """Read fractions, or percentages if the header or the cells have the sign."""
    if not column:
        return np.nan
    if (
        re.search("%|percent|pct", column.lower())
        and not table.cells[column].str.contains("%").any()
    ):
        rates = table.numbers(column, -99, 99)
        # A spreadsheet shows 0.03 as 3 %, under the same header.
        unsure = bool(rates.abs().max() < 1 and rates.abs().max() > 0)
        table.note(
            tr('"{column}" was read as percentages: 0.5 is half a percent.', column=column),
            warning=unsure,
        )
        return rates / 100
    try:
        return table.numbers(column, -0.99, 0.99)
    except InputError as error:
        hint = " " + tr("Write 5 % as 0.05, or with its sign.")
        raise InputError(*(replace(p, cure=p.cure + hint) for p in error.problems)) from None


def _years(table: Table, column: str) -> pd.Series:
    years = table.numbers(column, 1, 9999, needed=True)
    table.refuse(
        column, (years % 1 > 0, tr("{} is not a whole year."), tr("Give a calendar year."))
    )
    return years.astype(int)


def _check_repeats(table: Table, spec: Trips, rows: pd.DataFrame) -> None:
    repeated = rows.index[rows.duplicated([*_PAIR, "year"], keep=False)]
    if repeated.empty:
        return
    where = table.row_names(repeated)
    if spec.repeats:
        table.note(tr("Rows for the same pair of places were added up: {rows}.", rows=where))
        return
    cause = tr("The same origin and destination come more than once for a year.")
    cure = tr('Keep one of each, or have them added up (in a scenario file: repeats = "sum").')
    question = Prompt(
        ("repeats",), tr("Add up the rows that repeat a pair?"), (("sum", tr("Yes")),)
    )
    raise InputError(Fault(table.file, where, cause, cure, question))


def _one_row_a_pair(rows: pd.DataFrame, figures: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Turn rows by year into columns by year. A pair grows at the last rate that it is given."""
    pairs = rows.groupby(_PAIR, sort=False).ngroup()
    given = figures.groupby([pairs, rows["year"]]).sum().unstack()  # noqa: PD010
    return rows.sort_values("year", kind="stable").groupby(pairs).last(), given


def _check_start(table: Table, years: list[int], calendar: range) -> None:
    if years[0] > calendar[0]:
        cause = tr(
            "The plan begins in {first}, but the demand only in {year}.",
            first=calendar[0],
            year=years[0],
        )
        cure = tr(
            "Begin the plan in {year}, or add the demand of {first}.",
            year=years[0],
            first=calendar[0],
        )
        choices = tuple((year, str(year)) for year in years if year <= 9000)
        question = Prompt(FIRST_YEAR, tr("In which year does the plan begin?"), choices)
        raise InputError(Fault(table.file, "", cause, cure, question))
    if years[0] < 1000 <= calendar[0]:
        cause = tr("{year} is not a calendar year.", year=years[0])
        raise InputError(
            Fault(table.file, "", cause, tr("Write the years like {year}.", year=calendar[0]))
        )
    if years[-1] > calendar[-1]:
        table.note(
            tr(
                "The demand goes on to {year}, but the plan ends with {last}, so no link is "
                "opened for the later years. Plan more years to count them.",
                year=years[-1],
                last=calendar[-1],
            ),
            warning=True,
        )


def _every_year(
    table: Table, rows: pd.DataFrame, given: pd.DataFrame, calendar: range, *, dated: bool
) -> pd.DataFrame:
    """Fill in a straight line between the years given, growth after them, and 0 before."""
    stated, years = given.columns.to_numpy(int), np.array(calendar)
    figures = given.to_numpy(float)
    known = ~np.isnan(figures)
    lines = [
        np.interp(years, stated[has], row[has], left=0)
        for row, has in zip(figures, known, strict=True)
    ]
    first, last = stated[known.argmax(axis=1)], np.where(known, stated, 0).max(axis=1)
    beyond = (years - last[:, None]).clip(0)
    with np.errstate(over="ignore", invalid="ignore"):  # what is too large is refused later
        demand = np.array(lines) * (1 + rows["growth"].to_numpy()[:, None]) ** beyond

    rates = set(rows["growth"][last < years[-1]])
    if rates and not dated:
        table.note(_undated(calendar[0], rates))
    elif rates:
        _note(table, rows, last < years[-1], _after_the_forecast(rates), warning=True)
    elif rows["growth"].any() and len(years) > 1:
        table.note(tr("Every year lies within the forecast, so no growth rate is used."))
    text = tr("With no figure for the first years, and so with no demand in them: {}.")
    _note(table, rows, first > years[0], text, warning=True)
    within = (years > first[:, None]) & (years < last[:, None])
    gaps = within & given.reindex(columns=years).isna().to_numpy()
    filled = examples(years[gaps.any(axis=0)], 12)
    text = tr("Filled in on a straight line, for {years}: {{}}.", years=filled)
    # Where other pairs have a figure, a blank may have been meant as 0.
    _note(table, rows, gaps.any(axis=1), text, warning=bool(gaps[:, np.isin(years, stated)].any()))
    return pd.DataFrame(demand, rows.index, list(calendar))


def _undated(year: int, rates: set[float]) -> str:
    if len(rates) > 1:
        return tr(
            "The demand is taken as that of {year}, and grows at each pair's own rate.", year=year
        )
    return tr(
        "The demand is taken as that of {year}, and grows at {rate:g} % a year.",
        year=year,
        rate=100 * min(rates),
    )


def _after_the_forecast(rates: set[float]) -> str:
    if len(rates) > 1:
        return tr("After the last year that is given, demand grows at each pair's own rate: {}.")
    return tr(
        "After the last year that is given, demand grows at {rate:g} % a year: {{}}.",
        rate=100 * min(rates),
    )


def _to_carry(table: Table, rows: pd.DataFrame, demand: pd.DataFrame) -> pd.DataFrame:
    if not (demand <= LARGEST).all(axis=None):
        cause = tr("The demand grows too large to count.")
        raise InputError(Fault(table.file, "", cause, tr("Check the years and the growth rate.")))
    idle = (demand == 0).all(axis=1).to_numpy()
    local = (rows["origin"] == rows["destination"]).to_numpy() & ~idle
    _note(table, rows, idle, tr("Left out, with no demand in the years of the plan: {}."))
    _note(table, rows, local, tr("Left out, as the origin is the destination: {}."), warning=True)
    if (idle | local).all():
        cause = tr("Nothing has to be carried from one place to another in the years of the plan.")
        raise InputError(Fault(table.file, "", cause, tr("Check the figures and the years.")))
    kept = ~idle & ~local
    return demand[kept].groupby([rows[key][kept] for key in _PAIR], sort=False).sum()


def _note(
    table: Table, rows: pd.DataFrame, which: np.ndarray, text: str, *, warning: bool = False
) -> None:
    if items := [Item(name) for name in rows["name"][which]]:
        table.note(text.replace("{}", listed(items, "pair")), items, warning=warning)
