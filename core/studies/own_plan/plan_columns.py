"""Open a file that holds a plan, and find its columns and years."""

import pandas as pd

from pipeplan.core.base.errors import Fault, Faults, InputError
from pipeplan.core.base.files import suffix_of, uploaded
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

PLAN_FORMATS = (*TABLE_FORMATS, "gpkg", "geojson")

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
    if len(fitting) > 1:
        cause = f"Several sheets could hold the plan: {examples(each.name for each in fitting)}."
        raise InputError(Fault(name, "", cause, f'Rename the right one "{LINKS_SHEET}".'))
    if not sheets:
        return table_of(name, {}, None)
    chosen = (fitting or sheets)[0]
    remark = f'Of its {len(sheets)} sheets, "{chosen.name}" was read.' if len(sheets) > 1 else ""
    return table_of(name, chosen.rows, None).noting(remark)


def _could_list(titles: list[str]) -> bool:
    header = Table("", pd.DataFrame(columns=titles))
    return not _lacking({key for key, patterns in PLAN_HEADERS.items() if header.guess(patterns)})


def _lacking(keys: set[str]) -> list[str]:
    return (["the year"] if not keys & {"year", "period"} else []) + (
        ["the link"] if "id" not in keys and not {"from", "to"} <= keys else []
    )


def columns_of(table: Table, *, with_sizes: bool = False) -> dict[str, str]:
    """Return the column for each key that has one."""
    keys = [key for key in PLAN_HEADERS if with_sizes or key != "size"]
    found = {key: titles for key in keys if (titles := table.guess(PLAN_HEADERS[key]))}
    faults = Faults()
    for what in _lacking(set(found)):
        cause = f"No column gives {what}. It has: {examples(table.cells.columns, 12)}."
        cure = 'Head the columns "from", "to" and "year", or "id" and "year".'
        faults.add(table.file, "", cause, cure)
    for key, titles in found.items():
        if len(titles) > 1:
            cause = f'Several columns could be taken for "{key}": {examples(titles)}.'
            faults.add(table.file, "", cause, "Remove or rename all but one.")
    faults.raise_any()
    return {key: titles[0] for key, titles in found.items()}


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
    cure = f"Use {first} to {last}, or leave the cell empty for a link that is not built."
    table.refuse(
        column,
        (values.isna() & (text != ""), f"{{}} is not a {'year' if by_year else 'period'}.", cure),
        ((values < first) | (values > last), "{} is outside the years of building.", cure),
    )
    periods = (values - first) // (horizon.years_per_period if by_year else 1) + 1
    if by_year and "period" in columns:
        stated = pd.to_numeric(table.cells[columns["period"]], errors="coerce")
        differing = periods.index[(stated - periods).abs() > 0]
        remarks["period"] += [f"{table.row_word} {row}" for row in differing]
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
    cure = f"Use one of {examples(known, 12)}; or leave the cell empty to have it chosen."
    table.refuse(str(cells.name), (wrong, "{} is not a size in the catalogue.", cure))
    return list(names)
