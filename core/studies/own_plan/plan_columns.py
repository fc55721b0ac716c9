"""Open a file that holds a plan, and find its columns and years."""

import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import suffix_of, uploaded
from pipeplan.core.base.language import marked, tr
from pipeplan.core.base.words import examples
from pipeplan.core.case.case import Case
from pipeplan.core.readers.opening import open_layer
from pipeplan.core.readers.table import Table
from pipeplan.core.readers.tables.grid import table_of
from pipeplan.core.readers.tables.header_rows import find_header
from pipeplan.core.readers.tables.plain_tables import TABLE_FORMATS
from pipeplan.core.readers.tables.sheets import workbook_sheets
from pipeplan.core.readers.zips import Unpacker
from pipeplan.core.report.workbook import LINKS_SHEET
from pipeplan.core.scenario.headers import HEADERS, plain
from pipeplan.core.scenario.layers import Pipelines
from pipeplan.core.studies.own_plan.languages import means, translations

PLAN_FORMATS = (*TABLE_FORMATS, "gpkg", "geojson")

_KINDS = "candidate line", "tie-in", "generated route", "town connection", "new tap"
_YEAR = "year|ano|annee|jahr|baujahr"
PLAN_HEADERS = {
    "id": ["(link|route)_?id|id_(link|route)", "id", "link|route|trecho|tramo"],
    "from": HEADERS["from_id"],
    "to": HEADERS["to_id"],
    "year": [_YEAR, rf"(\w+_)?({_YEAR})(_\w+)?|built(_in)?|when"],
    "period": ["period|periodo|periode"],
    "name": ["name"],
    "kind": ["kind"],
    "size": ["(pipe_)?size|tamanho|taille|dimension|nennweite", "dn|diameter|diametro|diametre"],
}


def open_plan(name: str, content: bytes) -> Table:
    """Read the rows of a file, or of the one sheet of a workbook that lists links."""
    if suffix_of(name) not in TABLE_FORMATS or not content.startswith((b"PK\3\4", b"\xd0\xcf")):
        layer = "links" if suffix_of(name) == "gpkg" else None
        return open_layer(Pipelines(file=name, layer=layer), uploaded({name: content}))
    Unpacker().check(name, content)
    sheets = [sheet for sheet in workbook_sheets(name, content, None) if sheet.rows]
    ours = [sheet for sheet in sheets if plain(sheet.name) == plain(LINKS_SHEET)]
    fitting = ours or [sheet for sheet in sheets if _could_list(find_header(sheet.rows).titles)]
    fitting = [sheet for sheet in fitting if means(sheet.name, LINKS_SHEET)] or fitting
    if len(fitting) > 1:
        cause = tr(
            "Several sheets could hold the plan: {names}.",
            names=examples(each.name for each in fitting),
        )
        raise InputError(
            Fault(name, "", cause, tr('Rename the right one "{name}".', name=tr(LINKS_SHEET)))
        )
    if not sheets:
        return table_of(name, {}, None)
    chosen = (fitting or sheets)[0]
    remark = (
        tr('Of its {count} sheets, "{name}" was read.', count=len(sheets), name=chosen.name)
        if len(sheets) > 1
        else ""
    )
    return table_of(name, chosen.rows, None).noting(remark)


def _could_list(titles: list[str]) -> bool:
    header = Table("", pd.DataFrame(columns=titles))
    return not _lacking({key for key in PLAN_HEADERS if _titles(header, key)})


def _titles(table: Table, key: str) -> list[str]:
    """Return the columns with a usual header for a key, or else with ours in any language."""
    ours = translations("pipe size") + translations(key) if key == "size" else translations(key)
    return table.guess([*PLAN_HEADERS[key], *map(plain, ours)])


def _lacking(keys: set[str]) -> list[str]:
    lacks = {
        marked("No column gives the year. It has: {names}."): not keys & {"year", "period"},
        marked("No column gives the link. It has: {names}."): "id" not in keys
        and not {"from", "to"} <= keys,
    }
    return [cause for cause, applies in lacks.items() if applies]


def columns_of(table: Table, *, with_sizes: bool = False) -> dict[str, str]:
    """Return the column for each key that has one."""
    keys = [key for key in PLAN_HEADERS if with_sizes or key != "size"]
    found = {key: titles for key in keys if (titles := _titles(table, key))}
    if "kind" in found and not _gives_our_kinds(table, found["kind"][0]):
        del found["kind"]
    faults = Faults()
    for what in _lacking(set(found)):
        cause = tr(what, names=examples(table.cells.columns, 12))
        cure = tr('Head the columns "from", "to" and "year", or "id" and "year".')
        faults.add(table.file, "", cause, cure)
    for key, titles in found.items():
        if len(titles) > 1:
            cause = tr(
                'Several columns could be taken for "{key}": {names}.',
                key=tr(key),
                names=examples(titles),
            )
            faults.add(table.file, "", cause, tr("Remove or rename all but one."))
    faults.raise_any()
    return {key: titles[0] for key, titles in found.items()}


def _gives_our_kinds(table: Table, column: str) -> bool:
    """Tell an export's column from a planner's own "tipo", which may hold anything."""
    cells = table.cells[column].unique()
    return plain(column) == "kind" or any(means(cell, kind) for cell in cells for kind in _KINDS)


def periods_of(
    case: Case, table: Table, columns: dict[str, str], remarks: dict[str, list[str]]
) -> list[int]:
    """Return each row's period; 0 where it has none."""
    horizon, by_year = case.scenario.horizon, "year" in columns
    column = columns["year" if by_year else "period"]
    first = horizon.first_year if by_year else 1
    last = horizon.year(horizon.periods + 1) - 1 if by_year else horizon.periods
    # A year is whole, so the mark in 2,030 or 2.030 can only be a thousands mark.
    text = table.cells[column].str.replace(r"^(\d)[.,'\u2019\s](\d{3})\b", r"\1\2", regex=True)
    values = pd.to_numeric(text.str.extract(r"^(\d{1,9})(?:[.,]0+)?$")[0]).astype(float)
    cure = tr(
        "Use {first} to {last}, or leave the cell empty for a link that is not built.",
        first=first,
        last=last,
    )
    table.refuse(
        column,
        (
            values.isna() & (text != ""),
            tr("{} is not a year." if by_year else "{} is not a period."),
            cure,
        ),
        ((values < first) | (values > last), tr("{} is outside the years of building."), cure),
    )
    periods = (values - first) // (horizon.years_per_period if by_year else 1) + 1
    if by_year and "period" in columns:
        stated = pd.to_numeric(table.cells[columns["period"]], errors="coerce")
        differing = periods.index[(stated - periods).abs() > 0]
        remarks["period"] += [table.row_name(row) for row in differing]
    return periods.fillna(0).astype(int).tolist()


def sizes_of(case: Case, table: Table, cells: "pd.Series[str]", periods: list[int]) -> list[str]:
    """Return the size of each row that is built, by its name in the catalogue; "" for none."""
    known = [size.name for size in case.scenario.pipe_sizes]
    # Case and spaces do not matter, unless two sizes differ in nothing else.
    keys = ["".join(name.casefold().split()) for name in known]
    loose = {key: name for key, name in zip(keys, known, strict=True) if keys.count(key) == 1}
    names = cells.map(
        lambda cell: cell if cell in known else loose.get("".join(cell.casefold().split()), "")
    )
    wrong = (cells != "") & (names == "") & pd.Series(periods, cells.index).astype(bool)
    cure = tr(
        "Use one of {names}; or leave the cell empty to have it chosen.", names=examples(known, 12)
    )
    table.refuse(str(cells.name), (wrong, tr("{} is not a size in the catalogue."), cure))
    return list(names)
